"""One item and independent bidders, by Myerson's auction."""
