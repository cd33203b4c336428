"""Refusing a structure that can move freely."""

import numpy as np
from scipy.linalg import orth
from scipy.sparse import csr_array, vstack

from fem.case.members import MemberPart
from fem.case.values import AXES
from fem.errors import CaseError
from fem.model.body import Body
from fem.model.conditions.supports import Supports
from fem.model.core.dofs import rows_of
from fem.model.ties import Ties
from meshes.mesh import in_3d, label_linked

_NAMED = 6  # the most parts that a message lists


def check_held(body: Body, supports: Supports, ties: Ties | None = None) -> None:
    """Each connected piece must have no rigid motion that its supports and its ties leave free."""
    drawn = body.mesh.as_drawn
    joins = [[np.repeat(b.nodes[:, 0], b.nodes.shape[1]), b.nodes.ravel()] for b in drawn.blocks]
    first, second = np.hstack([*joins, [np.arange(len(drawn.nodes)), body.mesh.twins[: len(drawn.nodes)]]])
    piece = label_linked(first, second, len(drawn.nodes))
    rigid = [motion for motion in range(6) if all(motion in each.rigid_motions for each in body.blocks)]
    motions = _rigid_motions(body, piece, rigid)
    springs = [each.rows @ motions for each in (supports.springs, ties) if each]
    rows = vstack([motions[np.flatnonzero(supports.fixed)], *springs])
    values, vectors = np.linalg.eigh((rows.T @ rows).toarray())
    if not (free := vectors[:, values <= 1e-13 * max(values[-1], 1.0)]).size:
        return
    by_piece = free.reshape(-1, len(rigid), free.shape[1])
    moves = (by_piece**2).sum(axis=(1, 2)) > 1e-6
    moved = [body.case.parts[each.part] for each in drawn.blocks if moves[piece[each.nodes]].any()]
    names = ", ".join(list(dict.fromkeys(each.name for each in moved))[:_NAMED])
    members = [each.member for each in moved if isinstance(each, MemberPart)]
    is_tied = ties and np.abs(ties.rows @ motions[:, np.repeat(moves, len(rigid))]).sum() > 0
    if hinged := [each for each in members if body.case.members[each].hinges and is_tied]:
        raise CaseError(
            f"members[{hinged[0]}].hinges: leave a mechanism, in which {names} can move freely. Remove a "
            "hinge, or add a support or a brace."
        )
    is_touched = moves[piece[supports.held[: len(piece)].any(axis=1)]].any()
    if members and len(members) == len(moved) and not (is_tied or is_touched or moves.all()):
        raise CaseError(
            f"members[{members[0]}].points: {names} touches no support, and nothing that stands. Let its "
            "line meet another member or a part, or give it supports."
        )
    what = "the structure" if moves.all() else f"{'member' if members else 'part'} {names}"
    ways = orth(by_piece[moves.argmax()], 1e-6)
    raise CaseError(
        f"supports: {what} can {_describe(np.eye(6)[:, rigid] @ ways)} freely. Add a support against that."
    )


def _rigid_motions(body: Body, piece: np.ndarray, rigid: list[int]) -> csr_array:
    """As columns, piece by piece: the unknowns as it moves along x, y or z, or turns about one of them."""
    dofs, nodes = body.dofs, body.mesh.as_drawn.nodes
    centres = np.column_stack([np.bincount(piece, each) for each in nodes.T]) / np.bincount(piece)[:, None]
    arms, sizes = in_3d(nodes - centres[piece]), np.full(len(centres), dofs.lever)
    np.maximum.at(sizes, piece, 2 * np.abs(arms).max(axis=1))
    shifts, turns = np.eye(6)[rigid, :3], np.eye(6)[rigid, 3:] / sizes[piece, None, None]
    moves = (shifts + np.cross(turns, arms[:, None]))[..., : body.dim]
    turns = dofs.lever * turns @ dofs.axes.T * dofs.can_turn[:, None, None]
    turns -= turns @ dofs.normals[..., None] * dofs.normals[:, None]
    values = np.concatenate([moves, turns], axis=2).swapaxes(1, 2).reshape(-1, len(rigid))
    columns = np.repeat(piece, dofs.at_nodes.shape[1])[:, None] * len(rigid) + np.arange(len(rigid))
    found = rows_of(values, columns, len(centres) * len(rigid))
    found.resize((dofs.size, found.shape[1]))
    return found


def _describe(free: np.ndarray) -> str:
    share = (free**2).sum(axis=1)
    slides = [AXES[axis] for axis in range(3) if share[axis] > 0.999]
    turns = [AXES[axis] for axis in range(3) if share[3 + axis] > 1e-6]
    words = [f"move in {' and '.join(slides)}"] if slides else []
    return " and ".join(words + ([f"rotate about {' and '.join(turns)}"] if turns else []))
