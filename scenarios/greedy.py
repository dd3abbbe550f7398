"""A method of one's own: after each delivery, drive to the nearest pickup that is left."""

import numpy as np

import scp


def greedy(scenario, seed):
    loads = np.repeat(np.arange(len(scenario.demands)), scenario.demands.counts)
    order, left = [loads[0]], loads[1:]
    while len(left):
        nearest = scp.empty_distances(scenario, order[-1], left).argmin()
        order.append(left[nearest])
        left = np.delete(left, nearest)
    return order
