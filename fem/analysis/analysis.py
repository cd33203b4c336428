"""The loop over phases and steps, and its checkpoints."""

from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

from fem.analysis.checkpoint import Arrays, Checkpoint, from_arrays, to_arrays
from fem.analysis.displacement_control import DisplacementControl
from fem.analysis.load_control import LoadControl
from fem.analysis.recorder import Recorder
from fem.analysis.stability import Stability
from fem.analysis.stepper import Stepper, locked_off
from fem.case import Phase
from fem.model.model import Model
from fem.results.data import ResultData
from fem.results.folder import RunFolder

ProgressCallback = Callable[[str, float], None]
_CHECKPOINT_SECONDS = 1.0  # the least time between two
_CHECKPOINT_SHARE = 0.03  # of the time, at the most


class Analysis:
    def __init__(
        self,
        model: Model,
        result: ResultData,
        folder: RunFolder | None,
        state: Arrays | None,
        push_control: Callable[[Stepper, Phase], DisplacementControl] = DisplacementControl,
    ) -> None:
        """Start afresh, or continue `result` from the checkpoint's `state`."""
        self._phases, self._folder = model.case.phases, folder
        self._push_control = push_control
        self.stepper = stepper = Stepper(model)
        self._stability = Stability(stepper)
        self._recorder = Recorder(stepper, result)
        self._checkpoint = Checkpoint(
            0, stepper.start, None, stepper.solver.iteration_matrix, stepper.factorisation.is_single, 0
        )
        self._checkpoint_due = 0.0
        if state is not None:
            self._checkpoint = from_arrays(state, stepper)
            if not self._checkpoint.is_single:
                stepper.factorisation.use_double()
            stepper.solver.restore(self._checkpoint.iteration_matrix)

    def run(self, on_step: ProgressCallback | None) -> None:
        if self._folder:
            self._folder.begin(self._recorder.columns, self._recorder.rows)
        self.save_checkpoint()
        while self._checkpoint.phase < len(self._phases) and self._run_phase(on_step):
            pass
        self.stepper.zone_predictor.release()

    def result(self) -> ResultData:
        """What has been done so far."""
        index, step, progress, *_, steps = self._checkpoint
        result = self._so_far()
        endings = [f"{name}: {p.peak.description}" for name, p in result.phases.items() if p.peak][-1:]
        if index == len(self._phases):
            reason = " ".join(["Every phase ran as asked.", *(f"At the peak of {text}" for text in endings)])
            return replace(result, status="completed", reason=reason)
        phase = self._phases[index]
        if progress is not None:
            self._recorder.add_phase(result, phase, step, progress, steps)
            self._stability.add(result, phase.name, progress.peak or step)
        if progress is not None and progress.ending and not progress.completed:
            return replace(
                result, status="stopped_short", reason=f"Phase {phase.name} stopped: {progress.ending}."
            )
        return result

    def save_checkpoint(self) -> None:
        if self._folder:
            start = perf_counter()
            self._folder.save_checkpoint(self._so_far(), to_arrays(self._checkpoint, self.stepper))
            now = perf_counter()
            self._checkpoint_due = now + max(_CHECKPOINT_SECONDS, (now - start) / _CHECKPOINT_SHARE)

    def _so_far(self) -> ResultData:
        result, steps = self._recorder.with_history(self._checkpoint.steps), self._checkpoint.steps
        finished = [phase.name for phase in self._phases[: self._checkpoint.phase]]
        counts = {
            "linear_solver": self.stepper.factorisation.name,
            "factorisations": result.effort.factorisations + self.stepper.factorisation.count,
            "iterations": result.effort.iterations + self.stepper.solver.iterations,
        }
        return replace(
            result,
            status="interrupted",
            reason=f"The run was interrupted after step {steps}. Continue it with --resume.",
            phases={name: phase for name, phase in result.phases.items() if name in finished},
            effort=result.effort.model_copy(update=counts),
        )

    def _run_phase(self, on_step: ProgressCallback | None) -> bool:
        """Whether the phase ran as asked."""
        index, step, progress, *_ = self._checkpoint
        phase, stepper, recorder = self._phases[index], self.stepper, self._recorder
        control = (LoadControl if phase.push is None else self._push_control)(stepper, phase)
        if progress is None and stepper.model.case.tendons:
            step = locked_off(step)
        progress = progress or control.begin(step)
        while not progress.ending:
            found, progress = control.advance(step, progress)
            if found is None:
                break
            step = found
            row = recorder.add_step(phase, step, control.displacement(step))
            iteration_matrix, is_single = stepper.solver.iteration_matrix, stepper.factorisation.is_single
            self._checkpoint = Checkpoint(
                index, step, progress, iteration_matrix, is_single, len(recorder.rows)
            )
            if self._folder:
                self._folder.append(row)
            if perf_counter() >= self._checkpoint_due:
                self.save_checkpoint()
            if on_step:
                done = sum(earlier.steps for earlier in self._phases[:index]) + min(
                    progress.done, phase.steps
                )
                on_step(phase.name, done / sum(each.steps for each in self._phases))
        self._checkpoint = self._checkpoint._replace(progress=progress)
        if progress.completed:
            recorder.add_phase(recorder.result, phase, step, progress, len(recorder.rows))
            self._stability.add(recorder.result, phase.name, progress.peak or step)
            self._checkpoint = self._checkpoint._replace(phase=index + 1, progress=None)
            self.save_checkpoint()
        return progress.completed
