"""The sizes beyond which input is refused."""

MAX_DIMENSIONS = 1_000
MAX_REQUIREMENTS = 50
MAX_FILE_BYTES = 50 * 1024**2
MAX_UNPACKED_BYTES = 200 * 1024**2
MAX_CELLS = 12_000_000
MAX_VALUES = 2_000_000
MIN_SAMPLES = 100
MAX_SAMPLES = 10_000_000
MAX_NAME_LENGTH = 200
# Squares and cubes of numbers in this range stay far from overflow and underflow.
LARGEST_NUMBER = 1e15
SMALLEST_NUMBER = 1e-30
