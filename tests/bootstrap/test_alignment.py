import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wordtutor.bootstrap import alignment

START, END = 3, 4
sequences = st.lists(
    st.lists(st.integers(0, 5), min_size=1, max_size=9).map(alignment.without_repeats), min_size=1, max_size=6
)


def merged(*given_sequences):
    return alignment.merge_all(given_sequences, alignment.cost_matrix(given_sequences, 10))


def test_cost_matrix_worked_by_hand():
    expected = np.zeros((5, 5))
    expected[0, START] = expected[2, 1] = expected[END, 2] = 1
    expected[1, 0] = expected[2, 0] = 0.5

    np.testing.assert_allclose(alignment.cost_matrix([[0, 1, 2], [0, 2]], 3), expected)


def test_similarity_grid_worked_by_hand():
    # Rows are start 0 2 end, columns start 0 1 2 end. Each cell is the larger of its left and upper-left neighbours,
    # plus one for a match or else the probability that the column's state follows the row's.
    costs = alignment.cost_matrix([[0, 1, 2], [0, 2]], 3)

    grid = alignment.similarity_grid(alignment.with_tokens([0, 2], 3), alignment.with_tokens([0, 1, 2], 3), costs)

    assert not grid[0].any() and not grid[:, 0].any()
    np.testing.assert_allclose(
        grid[1:, 1:], [[1, 2, 2, 2, 2], [0, 2, 2.5, 3, 3], [0, 0, 2, 3.5, 4.5], [0, 0, 0, 2, 4.5]]
    )


@pytest.mark.parametrize(
    ("takes", "expected"),
    [
        ([[0, 1, 2], [0, 2]], [0, 1, 2]),
        ([[0, 2], [0, 1, 2]], [0, 1, 2]),
        ([[1, 2, 3, 4], [1, 2, 4, 5]], [1, 2, 3, 4, 5]),
        ([[1, 2, 4, 5], [1, 3, 4, 5], [1, 2, 3, 4, 5]], [1, 2, 3, 4, 5]),
        ([[7, 1, 7], [7, 1, 7]], [7, 1, 7]),
    ],
)
def test_a_merge_holds_what_each_take_left_out(takes, expected):
    assert merged(*takes) == expected


@settings(max_examples=400)
@given(sequences)
def test_a_merge_is_made_of_the_takes_states_without_repeats(takes):
    result = merged(*takes)

    assert result and result == alignment.without_repeats(result)
    assert set(result) <= {state for take in takes for state in take}


@given(st.permutations(range(8)), st.integers(1, 8), st.integers(1, 4))
def test_identical_takes_merge_to_themselves(order, length, copies):
    assert merged(*[order[:length]] * copies) == order[:length]


def test_union_and_intersection():
    takes = [[4, 1, 2], [4, 3, 1, 2]]

    assert alignment.in_order_of_appearance(takes, common_only=False) == [4, 3, 1, 2]
    assert alignment.in_order_of_appearance(takes, common_only=True) == [4, 1, 2]
