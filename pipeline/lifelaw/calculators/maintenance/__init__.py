"""From a log of orders to one action for each part of each class of equipment."""
