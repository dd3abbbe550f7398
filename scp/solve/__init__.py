"""From a scenario to a plan: match, join, improve, measure. docs/methods.md explains them."""
