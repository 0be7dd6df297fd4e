import pytest

from kfbi_gui._worker import clock as clock_module
from kfbi_gui._worker.clock import Clock


@pytest.fixture
def wall(monkeypatch):
    """A wall clock that moves only when the test sets `wall[0]`."""
    now = [0.0]
    monkeypatch.setattr(clock_module, "perf_counter", lambda: now[0])
    return now


def test_a_frame_that_fell_short_is_made_up(wall, small_scene):
    clock = Clock(small_scene)
    clock.speed = 2
    wall[0] = 0.05
    assert clock.tick(small_scene, 0) == pytest.approx(0.1)
    wall[0] = 0.1
    assert clock.tick(small_scene, 0.03) == pytest.approx(0.2)


def test_a_long_delay_is_lost_rather_than_leapt(wall, small_scene):
    clock = Clock(small_scene)
    for wall[0] in (0.2, 0.4, 5):
        target = clock.tick(small_scene, 0)
    assert target == pytest.approx(0.25)


def test_nothing_is_owed_after_a_pause_or_a_seek(wall, small_scene):
    clock = Clock(small_scene)
    wall[0] = 0.2
    clock.tick(small_scene, 0)
    clock.resume()
    wall[0] = 0.21
    assert clock.tick(small_scene, 0.05) == pytest.approx(0.06)


def test_late_frames_are_made_up_for_but_a_stall_is_not(wall, small_scene):
    def frames_in_a_second(costs):
        clock, began, count = Clock(small_scene), wall[0], 0
        while wall[0] < began + 1:
            wall[0] += clock.until_tick()
            clock.tick(small_scene, 0)
            wall[0] += costs(count)
            count += 1
        return count

    assert 60 < frames_in_a_second(lambda n: 0.001) < 65
    assert 60 < frames_in_a_second(lambda n: 0.012 if n % 3 else 0.022) < 65
    assert 30 < frames_in_a_second(lambda n: 0.001 if n else 0.5) < 36
