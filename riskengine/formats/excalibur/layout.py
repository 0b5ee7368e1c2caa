"""The limits, columns and marks of the two files."""

from riskengine.classical.panel import Scale

MAX_BYTES = 20 * 2**20
MISSING = (-999.5, -999.6)
SCALES: dict[str, Scale] = {"uni": "linear", "log": "log"}
EXPERT_WIDTH, ITEM_WIDTH, NUMBER_WIDTH = 8, 14, 14
# Where the scale starts, counting from 0. Rows that have drifted from these columns are read too.
DTT_SCALE_COLUMN, RLS_SCALE_COLUMN = 35, 36
SOFT_HYPHEN = "\xad"
