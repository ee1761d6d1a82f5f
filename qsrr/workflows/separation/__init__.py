"""From a model to a separation: simulate, optimise and transfer a method."""
