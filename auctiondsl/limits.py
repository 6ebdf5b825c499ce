"""The stated limits on input. docs/reference/limits.md gives the reasons."""

#: Digits in the numerator or denominator of a number in an `.auc` file, a table or a bid.
MAX_DIGITS = 4_000
#: Digits in a number of a certificate, where products and determinants build up.
MAX_CERTIFICATE_DIGITS = 200_000
#: Digits in a profile's probability, where independent bidders are solved without a list.
MAX_PRIOR_DIGITS = 100_000
#: Those digits times the types of all unlike bidders.
MAX_SWEPT_DIGITS = 10**10
#: Types of all unlike bidders together, in a reduced form.
MAX_REDUCED_TYPES = 20_000
#: Bytes in an `.auc` file or a table.
MAX_FILE_BYTES = 2**29
#: Bytes in a certificate.
MAX_CERTIFICATE_BYTES = 2**32
#: Bytes in the long numbers that one operation yields over all the rounds of a loop.
MAX_ARRAY_BYTES = 2**30
#: Brackets and calls inside one another.
MAX_NESTING = 100
#: Profiles in a prior that a command must list. `--max-profiles` raises it.
MAX_PROFILES = 5_000_000
#: Array entries (bids, crossings, lies) allowed for each profile of that limit.
ENTRIES_PER_PROFILE = 12
MAX_BIDDERS = 1_000_000
MAX_ITEMS = 1_000
#: Bundles that an OXS bidder's value is listed for.
MAX_BUNDLES = 2**16
#: Those bundles times the clauses of all the OXS types.
MAX_CLAUSE_BUNDLES = 2**27
#: Partial outcomes that an exact welfare routine may try for one bidder.
MAX_STATES = 2**22
#: Answers on the way to each leaf of a certificate's branch tree, over all its leaves.
MAX_TREE_ANSWERS = 5_000_000
#: Combinations of values in one sweep.
MAX_POINTS = 100_000
#: Profiles drawn for an estimate of revenue.
MAX_SAMPLES = 10_000_000
#: Bidders, and bidders times auctions, in a table that an auction is learnt from.
MAX_LEARNT_BIDDERS = 200
MAX_LEARNT_BIDS = 2_000_000
#: Offers that compete with one another, in a search for a lottery of deterministic mechanisms.
MAX_COMPETING_OFFERS = 1_000
#: With continuous values: bidders, items, and boxes in the prior's formula.
MAX_CONTINUOUS_BIDDERS = 200
MAX_CONTINUOUS_ITEMS = 10
MAX_BOXES = 10_000
#: Cells of a grid, or tuples of triangles, times the values in a profile.
MAX_GRID_ENTRIES = 2**24
#: Multipliers in a flow.
MAX_MULTIPLIERS = 2**26
#: Weights that the checker evaluates to integrate a flow.
MAX_NODES = 2**31
#: Items of a menu whose regions are measured, and its options squared times the prior's boxes.
MAX_MENU_ITEMS = 4
MAX_MENU_CUTS = 2**17
#: Products of polynomials in the revenue of an auction by scores, or of posted prices.
MAX_PRODUCTS = 2**22
#: Entries of a linear program that refinement will start, which keeps it under 4 GB.
MAX_PROGRAM_ENTRIES = 20_000_000
