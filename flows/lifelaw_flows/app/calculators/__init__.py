"""The calculators in the browser. Each page is made from a command's parser, and runs that command."""
