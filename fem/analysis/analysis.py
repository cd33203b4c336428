"""The loop over phases and steps, and its checkpoints."""

from collections.abc import Callable
from dataclasses import replace
from math import hypot
from time import perf_counter
from typing import NamedTuple

import numpy as np

from fem.analysis import observe
from fem.analysis.balance import is_balanced
from fem.analysis.checkpoint import Checkpoint, to_arrays
from fem.analysis.construction import Built, Construction
from fem.analysis.displacement_control import DisplacementControl
from fem.analysis.load_control import LoadControl
from fem.analysis.phase_progress import PhaseProgress
from fem.analysis.pushes import PushToDisplacement
from fem.analysis.recorder import Observer, Recorder
from fem.analysis.step import Step, locked_off
from fem.analysis.stepper import Stepper
from fem.case import Phase
from fem.model.core.component import HANDOVER
from fem.model.stages.locking import Erected
from fem.model.stages.plan import Leg, legs_of
from fem.results.data import ResultData
from fem.results.folder import RunFolder
from fem.results.notices import Ending, notice
from fem.results.summary import Effort

ProgressCallback = Callable[[str, float], None]
# These are by judgement.
_CHECKPOINT_SECONDS = 1.0  # the least time between two
_CHECKPOINT_SHARE = 0.03  # of the time, at the most


class Stages(NamedTuple):
    """What an analysis needs to go from stage to stage."""

    construction: Construction
    observer: Callable[[Stepper], Observer]  # makes that of each stage
    legs: list[Leg]  # those to run


class Analysis:
    def __init__(
        self,
        stepper: Stepper,
        observer: Observer,
        result: ResultData,
        folder: RunFolder | None = None,
        checkpoint: Checkpoint | None = None,
        push: Callable[[Stepper, Phase], DisplacementControl] = PushToDisplacement,
        start: Step | None = None,
        stages: Stages | None = None,
    ) -> None:
        """Start unloaded or from `start`, or continue `result` from the `checkpoint`."""
        self.stepper, self._folder, self._push, self._stages = stepper, folder, push, stages
        self._legs = stages.legs if stages else legs_of(stepper.model.case)
        self._checkpoint = checkpoint or Checkpoint(
            0,
            start or stepper.start,
            None,
            stepper.solver.iteration_matrix,
            stepper.factorisation.is_single,
            0,
        )
        self._recorder = Recorder(result)
        self._recorder.follow(
            stepper, observer, stages and stages.construction.plan.stage(self._checkpoint.stage)
        )
        self._checkpoint_due, self._previous = 0.0, self._checkpoint.step
        self.is_saved = False
        if checkpoint:
            if not checkpoint.is_single:
                stepper.factorisation.use_double()
            stepper.solver.restore(checkpoint.iteration_matrix)

    def run(self, on_step: ProgressCallback | None = None) -> ResultData:
        self._begin_files()
        while self._checkpoint.leg < len(self._legs) and self._run_leg(on_step):
            pass
        self.stepper.zone_predictor.release()
        return self.result()

    def run_legs(self, count: int) -> Checkpoint | None:
        """The state after so many, from which another analysis may go on. None if they stop short."""
        while self._checkpoint.leg < count and self._run_leg(None):
            pass
        self.stepper.zone_predictor.release()
        return self._checkpoint if self._checkpoint.leg == count else None

    @property
    def step(self) -> Step:
        """The last converged one."""
        return self._checkpoint.step

    @property
    def stage(self) -> int:
        return self._checkpoint.stage

    @property
    def built(self) -> Built:
        """The same, with its stage."""
        assert self._stages
        return Built(
            Erected(self._stages.construction.plan.stage(self._checkpoint.stage), self.stepper.model),
            self.step,
        )

    def result(self) -> ResultData:
        """What has been done so far."""
        index, progress, result = self._checkpoint.leg, self._checkpoint.progress, self._so_far()
        if index == len(self._legs):
            return replace(result, status="completed", ending=notice("phases_completed"))
        leg = self._legs[index]
        if progress is None or (progress.completed and not leg.is_last):
            return result
        self._add_phase(result, leg, progress)
        if progress.ending is None or progress.completed:
            return result
        ending = notice(progress.ending, **self._figures(leg.phase, progress)).within(leg.phase.name)
        if self._stages and HANDOVER in leg.phase.factors:
            case = self.stepper.model.case.load_cases.index(HANDOVER)
            reached, target = self.step.factors[case], leg.phase.factors[HANDOVER]
            ending.details.append(
                notice(
                    "wet_weight_stopped" if target else "handover_stopped", share=1 - abs(target - reached)
                )
            )
        return replace(result, status="stopped_short", ending=ending)

    def _add_phase(self, result: ResultData, leg: Leg, progress: PhaseProgress) -> None:
        phase = self.stepper.model.case.phases[leg.phase_index]
        self._recorder.add_phase(result, phase, progress, (self._previous, self.step), self._checkpoint.steps)
        own = [each.phase for each in self._legs if each.phase_index == leg.phase_index]
        if phase.name in result.phases and own[0].factors.get(HANDOVER):
            result.phases[phase.name].wet = True

    def _figures(self, phase: Phase, progress: PhaseProgress) -> dict:
        """Of a phase that stopped short."""
        model, step = self.stepper.model, self._checkpoint.step
        factors = observe.factors(model, step)
        figures = {"factors": factors, "age": step.context.age or None}
        if progress.capacity is not None:
            capacity = observe.named_factors(model, progress.capacity)
            if progress.peak:  # under an imposed displacement
                reactions = observe.reactions(model, progress.peak)
                figures["force"] = max(hypot(*reactions[name]) for name in model.supports.moved)
            target = {name: phase.factors.get(name, factor) for name, factor in factors.items()}
            return figures | (
                {}
                if HANDOVER in phase.factors and target == factors
                else {"capacity": capacity, "target": target}
            )
        is_past = progress.ending == Ending.ALREADY_PAST_UNTIL
        return figures | {"displacement": progress.first_displacement if is_past else np.abs(step.u).max()}

    def save_checkpoint(self) -> None:
        if self._folder:
            start = perf_counter()
            self._folder.save_checkpoint(self._so_far(), to_arrays(self._checkpoint, self.stepper))
            now = perf_counter()
            self._checkpoint_due = now + max(_CHECKPOINT_SECONDS, (now - start) / _CHECKPOINT_SHARE)
        self.is_saved = True

    def save_if_due(self) -> None:
        """Each checkpoint holds all that came before, so there cannot be one for each step or combination."""
        self.is_saved = False
        if perf_counter() >= self._checkpoint_due:
            self.save_checkpoint()

    def _begin_files(self) -> None:
        if self._folder:
            self._folder.begin(self._recorder.columns, self._recorder.rows)
        self.save_checkpoint()

    def _so_far(self) -> ResultData:
        result, steps = self._recorder.with_history(self._checkpoint.steps), self._checkpoint.steps
        finished = [leg.phase.name for leg in self._legs[: self._checkpoint.leg] if leg.is_last]
        return replace(
            result,
            status="interrupted",
            ending=notice("interrupted", step=steps),
            phases={name: phase for name, phase in result.phases.items() if name in finished},
            effort=self._effort(),
        )

    def _effort(self) -> Effort:
        before, stepper = self._recorder.result.effort, self.stepper
        counts = {
            "linear_solver": stepper.factorisation.name,
            "factorisations": before.factorisations + stepper.factorisation.count,
            "iterations": before.iterations + stepper.solver.iterations,
        }
        return before.model_copy(update=counts)

    def _enter(self, number: int) -> None:
        """Go on with the model of the next stage."""
        assert self._stages
        construction, effort = self._stages.construction, self._effort()
        stepper, step = construction.entered(self.built)
        self._recorder.follow(stepper, self._stages.observer(stepper), construction.plan.stage(number))
        solver = {
            "iteration_matrix": stepper.solver.iteration_matrix,
            "is_single": stepper.factorisation.is_single,
        }
        self.stepper, self._checkpoint = stepper, self._checkpoint._replace(step=step, stage=number, **solver)  # type: ignore[arg-type]
        self._recorder.result.effort, self._previous = effort, step
        self._begin_files()  # the history may have gained columns

    def _run_leg(self, on_step: ProgressCallback | None) -> bool:
        """Whether it ran as asked."""
        if (leg := self._legs[self._checkpoint.leg]).stage != self._checkpoint.stage:
            self._enter(leg.stage)
        index, step, progress, *_ = self._checkpoint
        phase, stepper, recorder = leg.phase, self.stepper, self._recorder
        control = LoadControl(stepper, phase, leg.days) if phase.push is None else self._push(stepper, phase)
        if progress is None and stepper.model.case.tendons:
            step = locked_off(step)
        progress = progress or control.begin(step)
        while not progress.ending:
            before = progress
            found, progress = control.advance(step, progress)
            if found is None:
                break
            if not is_balanced(stepper.model, found, phase.tolerance):
                progress = before.end(Ending.OUT_OF_BALANCE)
                break
            self._previous, step = step, found
            row = recorder.add_step(phase, step, control.displacement(step))
            iteration_matrix, is_single = stepper.solver.iteration_matrix, stepper.factorisation.is_single
            self._checkpoint = Checkpoint(
                index, step, progress, iteration_matrix, is_single, len(recorder.rows), leg.stage
            )
            if self._folder:
                self._folder.append(row)
            self.save_if_due()
            if on_step:
                steps = [each.phase.steps for each in self._legs]
                on_step(phase.name, (sum(steps[:index]) + min(progress.done, phase.steps)) / sum(steps))
        self._checkpoint = self._checkpoint._replace(progress=progress)
        if progress.completed:
            if leg.is_last:
                self._add_phase(recorder.result, leg, progress)
            self._checkpoint = self._checkpoint._replace(leg=index + 1, progress=None)
            self.save_checkpoint()
        return progress.completed
