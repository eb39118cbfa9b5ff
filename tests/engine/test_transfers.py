"""Planning transfers, against a search through every possible plan."""

from functools import cache
from random import Random

import pytest

from custom_components.is31_led.engine.chips.transfers import plan_frame, plan_transfers


def fewest_bytes(known, wanted, longest):
    changed = [register for register in wanted if known.get(register) != wanted[register]]

    @cache
    def cost(index):
        if index == len(changed):
            return 0
        spans = (
            (range(changed[index], last + 1), after)
            for after, last in enumerate(changed[index:], index + 1)
        )
        return min(
            2 + len(span) + cost(after)
            for span, after in spans
            if len(span) <= longest and set(span) <= set(wanted)
        )

    return cost(0)


@pytest.mark.parametrize("longest", [1, 2, 32])
def test_a_plan_is_complete_safe_and_cheapest(longest):
    random = Random(longest)
    for _ in range(300):
        wanted = {register: random.randrange(2) for register in range(30) if random.random() < 0.9}
        known = {
            key: value ^ (random.random() < 0.3)
            for key, value in wanted.items()
            if random.random() < 0.9
        }
        transfers, chip = plan_transfers(known, wanted, longest), dict(known)
        for first, values in transfers:
            assert 1 <= len(values) <= longest
            chip.update(enumerate(values, first))
        assert chip == wanted
        assert sum(2 + len(values) for _, values in transfers) == fewest_bytes(
            known, wanted, longest
        )


@pytest.mark.parametrize("longest", [1, 2, 59])
@pytest.mark.parametrize("update", [0x25, 0x28])
def test_a_frames_plan_is_complete_cheapest_and_ends_with_the_update(longest, update):
    random = Random(longest)
    for _ in range(300):
        old, share = random.randbytes(36), random.choice((0, 0.03, 0.5, 0.9))
        new = bytes(value ^ (random.random() < share) for value in old)
        known, wanted = dict(enumerate(old, 1)), dict(enumerate(new, 1)) | {update: 0}
        transfers, chip = plan_frame(old, new, 1, update, longest), dict(known)
        for first, values in transfers:
            assert 1 <= len(values) <= longest
            chip.update(enumerate(values, first))
        assert (chip, first + len(values) - 1) == (wanted, update)
        cost = sum(2 + len(values) for _, values in transfers)
        assert cost == fewest_bytes(known, wanted, longest)

        moving, chip = plan_frame(old, new, 1, update, longest, moving=True), dict(known)
        for first, values in moving:
            chip.update(enumerate(values, first))
        assert (chip, first + len(values) - 1) == (wanted, update)
        assert len(moving) <= 2 if longest > 36 else moving == transfers
