"""The numbers that steer the searches. They change how good a plan is, never whether a proof holds.

Tests change them so that small cases run the code for large ones. Numbers that are compiled into a
kernel cannot be changed, and are constants in the kernel's module.
"""


class Settings:
    """A `_share` is a fraction of the budget that is left. Seconds are those of a `Budget`."""

    # The default effort.
    effort_per_load: float = 0.01  # Seconds, so that the wait stays in proportion to the problem.
    least_effort: float = 2.0  # Seconds, so that small problems get enough for a proof.
    most_effort: float = 10.0  # Seconds: about as long as a user will wait.
    linear_effort: float = 1e-5  # More seconds for each load, so that huge problems get one pass.

    # One tour.
    matrix_limit: int = 3000  # Tasks. A larger matrix takes too long to build and to scan.
    held_karp_limit: int = 13  # Tasks. Up to here, dynamic programming is faster than a search.
    patching_work: int = 20_000_000  # Limits patching against all legs, above `matrix_limit`.
    careful_rounds: int = 16  # Later rounds of patching join all cycles at once, so that it ends.
    rematch_share: float = 0.4  # For forbidding self-loops, which raises the bound.
    ignored_self_loops: float = 1e-3  # For so small a share, no auction is held again.
    neighbours: int = 10  # The candidate successors that Or-3opt tries for each task.
    kicks_per_task: int = 3  # For the first local search, which gives the LP a good incumbent.
    lp_share: float = 0.4  # For the LP at the root of branch and cut.
    close_gap: float = 1e-3  # Below this gap the tour is likely optimal, and only lacks a proof.
    close_lp_share: float = 0.8  # Replaces `lp_share` when the gap is below `close_gap`.
    first_branching: float = 0.02  # Seconds of branching before EAX, since easy cases end there.
    first_branching_per_task: float = 1e-4  # More seconds for each task, as larger LPs are slower.
    branching_ratio: float = 0.3  # Branching time over EAX time, after EAX found a better tour.
    stalled_branching_ratio: float = 3.0  # The same ratio after EAX found no better tour.
    extra_branching: float = 0.01  # Seconds added to each turn of branching, so that it advances.
    first_population: int = 30  # Tours in EAX. The number doubles with each restart.
    last_population: int = 600  # The doubling stops here: more tours rarely find a better one.
    stalled_generations: int = 12  # EAX restarts after this many with no gain in the mean length.
    pivots: int = 1000  # For each call of HiGHS, so that it cannot run far past a deadline.
    pricing_interval: int = 4  # The most rounds of cuts between two pricings of all legs.
    first_columns: int = 5  # The LP starts with this many legs out of each task, and the tour.
    added_columns: int = 3  # The most legs out of each task that one pricing adds.
    cut_age: int = 4  # A cut that stays slack for more rounds than this is dropped.
    root_parity_rounds: int = 100  # The most rounds of parity cuts before each turn of branching.
    branch_parity_rounds: int = 2  # The same at each branch.
    parity_patience: int = 4  # The rounds end when so many of them have gained too little.
    parity_gain: float = 0.03  # That is, less than this share of the gap.
    fruitless: int = 8  # After more rounds in a row with no gain, there are no more.
    parity_legs: int = 100_000  # With more candidate legs, parity cuts take too long to price.
    parity_nodes: int = 500  # With more paths of whole legs, they take too long to find.
    parity_cuts: int = 30  # The most that one round adds.
    parity_tries: int = 2  # Eliminations in a round, each with its own order of columns.
    parity_jitter: float = 0.5  # That order is by weight, times up to 1 plus this.
    tooth_slack: float = 0.4  # A tooth is left less than 1 plus this many times.
    least_violation: float = 0.1  # Weaker parity cuts only slow the LP down.
    least_doubt: float = 0.2  # To branch on a set, it must be left this far from once and twice.
    dive_from: float = 0.5  # The tree dives from a branch that has closed this share of the gap.
    first_candidates: int = 64  # New questions that are probed at the root. Each level halves it.
    strong_candidates: int = 6  # It is never halved to less than this.
    flat_probes: int = 4  # Probing ends after so many questions in a row that gain nothing.
    retried: int = 2  # The best of the questions that were probed before are probed again.
    strong_pivots: int = 20  # For each probe, which is enough to rank the questions.
    subproblem_legs: int = 200  # Above `matrix_limit`, the legs that are improved together.
    subproblem_batch: int = 64  # Subproblems that share one pass over the whole tour.
    stalled_gap: float = 0.998  # With no time limit, stop if a round leaves more of the gap.

    # A fleet.
    fleet_held_karp_limit: int = 10  # Loads. Sharing them out takes 3**loads steps a vehicle.
    must_drive_work: int = 2_000_000  # Above this vehicles × (loads + roads), idling is allowed.
    must_drive_effort: float = 3.0  # With no time limit, seconds to forbid idle vehicles.
    repair_share: float = 0.2  # With a time limit, for each repair of a matching.
    least_repair: float = 0.05  # The least seconds for that repair, even after the time limit.
    repair_effort: float = 0.2  # With no time limit, seconds for a repair that allows idling.
    repair_per_task: float = 2e-6  # More seconds for each task, since the searches get longer.
    tour_share: float = 0.15  # For improving a tour to be split. Splitting loses much of the gain.
    tour_effort: float = 4.0  # The most seconds for that tour, so that routes come early.
    final_tour_share: float = 0.7  # For a tour that will be the plan if it fits the shift limit.
    split_table_entries: int = 25_000_000  # The most legs from (and to) depots that are cached.
    split_precision: float = 5e-4  # The relative precision of the bisection on the longest shift.
    good_enough: float = 0.005  # With no time limit, the search of a large fleet ends at this gap.
    fleet_growth: float = 1.05  # A margin on the next fleet size to try, after one was too small.
    fleet_neighbours: int = 24  # The successors that annealing tries for each task.
    group_tasks: int = 500  # Above `matrix_limit`, about how many segments are annealed together.
    group_routes: int = 20  # The least number of routes in a group, if the fleet has so many.
    group_effort: float = 0.1  # Seconds for one group.
    group_temperature: float = 0.5  # Times the full temperature, as the routes are fair already.
    first_cooling: float = 0.2  # The first cooling gets this fraction of the time and temperature.
    cooling_growth: int = 3  # Each cooling lasts this many times as long as the one before.
    cooling_ratio: int = 25  # The first temperature of a cooling divided by its last.
    cooling_steps: int = 300  # The least number of temperatures in one cooling.
    least_temperature: float = 0.05  # The full temperature is at least this times the mean leg.
    most_added_temperature: float = 0.4  # The mean reduced cost adds at most this many mean legs.
    polish_from: float = 0.9  # After this much of a cooling, the target is the best longest shift.
    first_penalty: float = 0.05  # Per unit over a limit. It is low, so routes can cross limits.
    penalty_rise: float = 1.08  # Factor per step while a route is over its limit; else 1 / rise².
    steep_penalty: float = 10.0  # A penalty this high has failed to make the routes fit.
    steep_penalty_rise: float = 1.5  # So from `steep_penalty` on, this replaces `penalty_rise`.
    balance_penalty: float = 0.02  # For "longest", the least penalty at the start of a cooling.
    balance_penalty_rise: int = 100  # In a cooling it grows by a factor of this × the vehicles.

    # Timetables.
    listed_offers: int = 24  # For each load. A longer list lasts longer, but takes longer to read.
    first_step: float = 0.5  # Of the auction, times the mean leg of the first plan.
    step_ratio: int = 5  # Each phase divides the step by this.
    patience: float = 40  # Bids for each load in a phase, after which shortest paths help.
    overpaid: float = 0.22  # Times the step: how far prices are tilted for each load of a route.
    exact_choice: int = 2000  # Of more loads, those that a small fleet serves are chosen within 1%.
    balancing_rounds: int = 6  # Of bisection on the longest shift.

    # The seconds charged for one unit of work, as measured on the machine of docs/performance.md.
    task_setup_seconds: float = 2e-6
    matrix_entry_seconds: float = 4e-8
    hungarian_step_seconds: float = 1e-7
    oropt_step_seconds: float = 1.4e-8
    eax_step_seconds: float = 9e-9
    lp_call_seconds: float = 3e-4
    lp_nonzero_seconds: float = 6e-8
    pivot_seconds: float = 3e-5
    pivot_nonzero_seconds: float = 2e-9
    cut_round_seconds: float = 2e-3
    cut_task_seconds: float = 3e-6
    min_cut_step_seconds: float = 5e-10
    basis_row_seconds: float = 2e-6
    member_seconds: float = 1e-8
    parity_round_seconds: float = 4e-3
    parity_step_seconds: float = 2e-9
    parity_entry_seconds: float = 5e-10
    priced_leg_seconds: float = 1.5e-8
    subproblem_seconds: float = 6e-3
    batch_task_seconds: float = 3e-8
    annealing_call_seconds: float = 3e-5
    annealing_step_seconds: float = 1.8e-8
    group_seconds: float = 2e-3
    fleet_load_seconds: float = 1e-8
    group_load_seconds: float = 1e-6
    branch_seconds: float = 1e-3
    branch_load_seconds: float = 1e-4


SETTINGS = Settings()
