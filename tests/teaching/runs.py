"""Running scenes and reading their theory."""

from solver_core import Scene
from solver_core._dynamics.history import record
from solver_core._dynamics.starting import start
from solver_core._studies.theory.catalogue import compare_with_theory


def lesson(name, **settings):
    return Scene.load(name).with_settings(**settings)


def played(scene, until):
    history, stop = record(scene, until)
    assert stop is None
    return history


def theory_at(history, time, until=0.0):
    state = history.state_at(time)
    name = state.scene.lesson.theory
    return compare_with_theory(name, history.states(), state, state.compute_flow(), until)


def first_theory(scene):
    state = start(scene)
    return compare_with_theory(scene.lesson.theory, (), state, state.compute_flow())[0]
