"""The numbers that steer the searches. They change how good a plan is, never whether a proof holds.

Tests set them to reach the code for large cases with small ones. Numbers that are compiled into
a kernel cannot be set, and stand as constants beside it.
"""


class Settings:
    """A share is a part of the budget that is left. Seconds are those of a `Budget`."""

    # The default effort.
    effort_per_load: float = 0.01  # Seconds, so that the wait stays in proportion to the problem.
    least_effort: float = 2.0  # Small problems get enough for a proof.
    most_effort: float = 10.0  # About as long as a user waits.
    linear_effort: float = 1e-5  # More seconds for each load, so that huge problems get one pass.

    # One tour.
    matrix_limit: int = 3000  # Tasks. A larger matrix takes too long to build and to scan.
    held_karp_limit: int = 13  # Tasks. Up to here, dynamic programming is faster than a search.
    patching_work: int = 20_000_000  # Legs and roads that exact patching may look at.
    careful_rounds: int = 16  # Later rounds of patching join all cycles at once, so that it ends.
    rematch_share: float = 0.4  # For the bound in which no load follows itself.
    neighbours: int = 10  # The successors that Or-opt tries for each task.
    kicks_per_task: int = 3  # For the first local search, which gives the LP a good incumbent.
    lp_share: float = 0.4  # For the root of branch and cut.
    close_gap: float = 1e-3  # Below this gap the tour is likely optimal, and a proof is missing.
    close_lp_share: float = 0.8  # So the root then gets this share.
    first_branching: float = 0.02  # Seconds of branching before EAX, since easy cases end there.
    first_branching_per_task: float = 1e-4  # Larger programs are slower to solve.
    branching_ratio: float = 0.3  # Branching's time to that of EAX, while EAX finds better tours.
    stalled_branching_ratio: float = 3.0  # The same once it finds none.
    least_branching: float = 0.01  # Seconds, so that every turn gets somewhere.
    first_population: int = 30  # Tours in EAX. The number doubles with each restart.
    last_population: int = 600  # A larger population rarely finds a better tour.
    stalled_generations: int = 12  # EAX restarts after so many with no gain in the mean length.
    pivots: int = 1000  # For each call of HiGHS, so that it cannot run far past a deadline.
    pricing_interval: int = 4  # Rounds of cuts between two passes over all legs.
    first_columns: int = 5  # The legs out of each task that the LP starts with.
    added_columns: int = 3  # The most legs out of each task that one pricing adds.
    cut_age: int = 10  # A cut that is slack for more rounds is dropped.
    strong_candidates: int = 6  # The new columns that strong branching tries at each node.
    strong_pivots: int = 40  # Enough to rank them.
    subproblem_legs: int = 200  # Above `matrix_limit`, the legs that are improved together.
    subproblem_batch: int = 64  # Subproblems that share one pass over the whole tour.
    stalled_gap: float = 0.998  # A round of subproblems that leaves this much gap is the last.

    # A fleet.
    fleet_held_karp_limit: int = 10  # Loads. Sharing them out takes 3**loads steps a vehicle.
    must_drive_work: int = 2_000_000  # The most vehicles × (loads + roads) for one search each.
    must_drive_effort: float = 3.0  # Seconds for those searches.
    mending_share: float = 0.2  # With a time limit, for all searches that mend the matching.
    least_mending: float = 0.05  # Seconds for them, even after the time limit.
    mending_effort: float = 0.2  # Seconds for them, where vehicles may stay idle.
    mending_per_task: float = 2e-6  # Larger problems have longer searches.
    tour_share: float = 0.15  # For a tour that is then split, which loses much of its gain.
    tour_effort: float = 4.0  # The most seconds for that tour, so that routes come early.
    final_tour_share: float = 0.7  # For a tour that is the plan if it keeps the limit.
    split_table_entries: int = 25_000_000  # The most legs to and from depots that are kept.
    split_precision: float = 5e-4  # The bisection for the longest shift stops here.
    good_enough: float = 0.005  # With no time limit, the search of a large fleet ends at this gap.
    fleet_growth: float = 1.05  # The margin on the next count of vehicles, when one is too few.
    fleet_neighbours: int = 24  # The successors that annealing tries for each task.
    group_tasks: int = 500  # Above `matrix_limit`, the segments that are annealed together.
    group_routes: int = 20  # The least number of routes that they come from.
    group_effort: float = 0.1  # Seconds for one group.
    group_temperature: float = 0.5  # Of the full temperature, since the routes are fair already.
    first_cooling: float = 0.2  # The first cooling's share of the time and of the temperature.
    cooling_growth: int = 3  # Each cooling lasts this many times as long as the one before.
    cooling_ratio: int = 25  # Of the first temperature of a cooling to its last.
    cooling_steps: int = 300  # The least number of temperatures in one cooling.
    least_temperature: float = 0.05  # Of a usual leg, even where all legs meet their duals.
    most_added_temperature: float = 0.4  # Of a usual leg. The mean reduced cost adds up to this.
    polish_from: float = 0.9  # From here a cooling keeps the longest shift, and shortens the rest.
    first_penalty: float = 0.05  # For each unit over a limit. It is low, so routes can cross it.
    penalty_rise: float = 1.08  # For each step with a route over its limit. It falls twice as fast.
    steep_penalty: float = 10.0  # A penalty this high has failed to make the routes fit.
    steep_penalty_rise: float = 1.5  # So from there it rises faster.
    balance_penalty: float = 0.02  # For each unit over the target shift, when a cooling starts.
    balance_penalty_rise: int = 100  # Over one cooling, it grows by this times the vehicles.

    # What one unit of work counts, in seconds as measured on the machine of docs/performance.md.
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
    priced_leg_seconds: float = 1.5e-8
    subproblem_seconds: float = 6e-3
    batch_task_seconds: float = 3e-8
    annealing_call_seconds: float = 3e-5
    annealing_step_seconds: float = 1.8e-8
    group_seconds: float = 2e-3
    fleet_load_seconds: float = 1e-8
    group_load_seconds: float = 1e-6


SETTINGS = Settings()
