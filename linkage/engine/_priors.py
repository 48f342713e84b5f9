"""What the engine believes before it has seen the lists, and the thresholds that it works by.

Every number is our own assumption unless a source is named. The lists overrule most of them: a
prior counts only as the few pairs that `PRIOR_MATCHES` and `PRIOR_STRANGERS` say.
"""

# How much a prior counts
PRIOR_MATCHES = 25  # a prior m probability counts as this many matching pairs,
CONTEXT_MATCHES = 100  # a field's m, as the prior of one of its contexts, as this many,
PRIOR_STRANGERS = 200  # and a prior u probability as this many random pairs,
PRIOR_HITS = 5  # or as many as it takes to expect this many at a rare level
PRIOR_RELATIVES = 5  # a prior rate of relatives counts as this many of them
USUAL_RATE_ROWS = 10  # the usual rate of agreement counts as this many rows
STRANGERS, STRANGERS_A_ROW = 60_000, 20  # random pairs from which u probabilities are learnt
LEAST_OF_PRIOR_U = 1 / 3  # a sample seldom holds the rare pairs that make up most of a level
LEAST_OF_PRIOR_NEAR_U = 1 / 10
RAREST_ERROR = 2e-4  # so that no single field can veto a link

# How often two strangers agree: by field, or failing that by kind of comparison
CHANCE_AGREEMENT = {
    "first_name": 0.01,
    "last_name": 0.002,
    "sex": 0.5,
    "birth_date": 1e-4,
    "province": 0.7,
    "death_province": 0.7,
    "residence": 0.6,
    "identifier": 1e-8,
    "name": 0.015,
    "date": 0.003,
    "age": 0.03,
    "place": 0.4,
    "category": 0.5,
    "text": 0.002,
    "other": 0.02,
}
UNSEEN_COUNT = 0.5  # a value that no one else has is as common as if this many did
UNSEEN_WORD_COUNT = 0.7  # the same for words, which are counted by rows and not by people
BORROWED = 0.01  # even a unique value may be on another person's record
ROWS_OF_ONE_ID = 4  # taken for one person until there are clusters to count
GOOD_TURING_UP_TO = 5  # counts that are smoothed (Good 1953)

# Comparison levels: m, u, and what u goes by. For VALUE it is that many times the frequency of the
# commoner value, for NEARBY that many times the frequency of the values around it.
VALUE, NEARBY, FIXED = "value", "nearby", "fixed"
DIFFERENT_U = 0.9
CATEGORY_DIFFERS, BIRTH_ORDER_DIFFERS = 0.03, 0.002
TEXT_LEVELS = {
    "exact": (0.83, 1, VALUE),
    "slip": (0.06, 0.3, VALUE),
    "same_consonants": (0.01, 0.3, VALUE),
    "lookalike": (0.01, 0.2, VALUE),  # as near as those, but each a name in its own right
    "part": (0.03, 0.5, VALUE),
    "close": (0.02, 1, VALUE),
    "initial": (0.005, 0.002, FIXED),
    "loose": (0.01, 0.015, FIXED),
    "crossed": (0.01, 0.5, VALUE),  # found in another field
    "different": (0.025, DIFFERENT_U, FIXED),
}
NUMBER_LEVELS = {
    "exact": (0.92, 1, VALUE),
    "consecutive": (0.003, 0.3, NEARBY),
    "slip": (0.04, 0.3, NEARBY),
    "close": (0.01, 3, NEARBY),
    "different": (0.027, DIFFERENT_U, FIXED),
}
NUMBERS_NEARBY = 200  # 0.3 of these are the 60 or so numbers that are one slip from any other
DATE_LEVELS = {
    "exact": (0.8, 1, VALUE),
    "day_or_two": (0.035, 4, NEARBY),
    "four_days": (0.015, 4, NEARBY),
    "week": (0.015, 6, NEARBY),
    "rounded_day": (0.005, 3, VALUE),
    "day_slip": (0.01, 5, NEARBY),
    "fortnight": (0.012, 13, NEARBY),
    "month": (0.012, 28, NEARBY),
    "year_or_two": (0.015, 4, NEARBY),
    "rounded": (0.015, 3, VALUE),
    "slip": (0.012, 15, NEARBY),
    "one_part": (0.01, 25, NEARBY),
    "two_months": (0.008, 55, NEARBY),
    "season": (0.005, 100, NEARBY),
    "half_year": (0.003, 90, NEARBY),
    "two_slips": (0.005, 0.02, FIXED),
    "year": (0.004, 0.1, FIXED),
    "years": (0.005, 0.1, FIXED),
    "different": (0.01, DIFFERENT_U, FIXED),
}
PARTIAL_DATE_LEVELS = {
    "fits": (0.85, 1, VALUE),
    "nearly_fits": (0.08, 0.03, FIXED),
    "roughly_fits": (0.04, 0.1, FIXED),
    "does_not_fit": (0.03, 0.85, FIXED),
}
AGE_LEVELS = {
    "exact": (0.7, 1, VALUE),
    "next": (0.12, 2, NEARBY),
    "two": (0.05, 2, NEARBY),
    "near": (0.05, 4, NEARBY),
    "five": (0.02, 2, NEARBY),
    "seven": (0.015, 4, NEARBY),
    "decade": (0.015, 6, NEARBY),
    "fifteen": (0.008, 10, NEARBY),
    "generation": (0.005, 18, NEARBY),
    "infants": (0.01, 0.05, FIXED),
    "different": (0.007, DIFFERENT_U, FIXED),
}
AGE_BANDS = (5, 20, 50)  # years from which errors in age are learnt apart
HEAPED_TIMES, YEAR_HEAPED_TIMES = 1.5, 20  # a date's count over that of the days around it
DATES_SPREAD_OVER = 30 * 365  # days, until the lists show otherwise
ENTERED_AS_MOTHER = 4  # how much oftener a baby's ID differs
NAME_OF_ITS_OWN, OF_THE_COMMONER = 3, 0.05  # rows, and their share of a like name's
CLOSE_FROM, LOOSE_FROM, JARO_WINKLER_FROM = 0.8, 0.65, 0.8  # shares of letters in common

# Words
WORD_FREQUENCY_MIX = (0.5, 0.33, 0.08, 0.06, 0.03)  # by field, length, sex and list; then less each
WORD_SPELLINGS = {
    "exact": 0.84,
    "respelt": 0.02,
    "slip": 0.06,
    "same_consonants": 0.02,
    "lookalike": 0.01,
    "part": 0.02,
    "close": 0.02,
    "initial": 0.005,
    "loose": 0.005,
}
OTHER_FIRST_NAME = 0.003  # m of a lookalike or a different one, which speaks for a relative
WORD_NEIGHBOURS = (0.1, 2.0)  # u over frequency, for an initial and for a loose likeness
WORD_CHANGED, CHANGED_AFTER_ANOTHER = 0.03, 0.5
MOVES, MOVES_FOR_LACK_OF_ROOM, MOVES_AFTER_ANOTHER = 0.01, 0.1, 0.6  # to any other field
MISPLACED_BELOW = 0.2  # a word's share of its field, over its share of another
EXCHANGED_BELOW = 1 / 30  # the odds that a first and a last name stand where they should
PARTED_FROM = 0.03  # a word is two if it is written so this often for each time as one
OTHER_SCRIPT_FROM = 0.01  # of the words; from here on all are romanised
TITLE_SHARE, TITLE_SEEN = 0.004, 8  # a title is in this share of matched rows, and this many,
TITLE_DROPPED, TITLE_KEPT = 0.3, 0.5  # and drops out this often; its prior chance of being kept
EXCHANGE_RATE, EXCHANGE_WORDS = 0.03, 4  # of a letter's uses, and in this many words
EXCHANGES_TRIED, EXCHANGE_ROUNDS = 60, 4
BITS_AN_EDIT = 4.0
SURE_MATCH, SURE_MATCHES_READ = 0.9, 3000  # that teach exchanges and titles

# Relatives. Twins are given names that rhyme, and numbers that follow on or are their mother's;
# born too soon, they die within days of each other. These are the shares of twins at each level,
# and the rest are as unlike as strangers.
TWIN_LEVELS = {
    "first_name": {
        "exact": 0.002,
        "slip": 0.02,
        "same_consonants": 0.02,
        "lookalike": 0.05,
        "part": 0.03,
        "close": 0.08,
        "loose": 0.1,
    },
    "national_id": {"exact": 0.2, "consecutive": 0.4, "slip": 0.02, "close": 0.03},
    "death_date": {
        "exact": 0.45,
        "day_or_two": 0.2,
        "four_days": 0.06,
        "week": 0.06,
        "day_slip": 0.03,
        "fortnight": 0.05,
        "month": 0.04,
    },
}
TWIN_BIRTH_ORDERS = {"exact": 0.02, "different": 0.97}
GROWN_TWINS_SHARE_ID = 0.02  # as a share of how often baby twins do
# How many such relatives a person has in the lists: the prior, and the most that can be learnt.
CALLED_TWINS, NEWBORN_TWINS, INFANT_TWINS = (0.5, 0.75), (0.08, 0.3), (0.02, 0.1)
TWINS, HOUSEHOLD = (0.004, 0.02), (0.5, 3.0)
# The chance that they have a field in common for being related; 1 for a field that is not named.
BABY_TWINS_SHARE = {"sex": 0.35, "age": 0.7}
TWINS_SHARE = {"sex": 0.35, "death_date": 0.05}
HOUSEHOLD_SHARES = {
    "national_id": 0.02,  # an infant under its mother's
    "first_name": 0.02,
    "last_name": 0.7,
    "father_name": 0.4,
    "mother_name": 0.4,
    "sex": 0.0,
    "birth_date": 0.0,
    "age": 0.0,
    "death_date": 0.1,
}
OTHER_COLUMN_SHARED, OTHER_IDENTIFIER_SHARED = 0.5, 0.01

# The odds before any evidence
CAUGHT, CAUGHT_ROWS, MOST_CAUGHT = 0.6, 5, 0.97  # by a list; what that counts as; the most learnt
CAUGHT_BY_AGE_ROWS = 30  # all ages' rate, as the prior of babies' and of the others'
LISTED_AGAIN, LISTED_AGAIN_ROWS, MOST_LISTED_AGAIN = 0.15, 10, 0.95
PATTERN_ROWS, MOST_PATTERN_BITS = 10, 3  # for dependence among three lists or more
FEWEST_STRANGERS = 16  # in the shortest list, singling someone out still takes four bits
IMPOSSIBLE = -1000.0  # log odds in bits, beyond any evidence

# Identical rows and other columns
MOST_BORN_TOGETHER = 3  # triplets: more identical rows than this are no brothers and sisters
CROWD = 10  # rows with one value, which are too many to be one person
REPEATS_FROM = 0.9  # of the agreement beyond chance: a column so predictable says nothing new
UNIQUE_FROM = 0.7  # distinct values for each row of a list, in a column of numbers that identify
AGREES_FROM = 0.25  # the agreement on other fields that equal numbers add, if they name people
GAPS_IN_A_COUNT = 0.02  # a list's numbers with fewer gaps than this only count its rows
MADE_OF_NAMES_FROM = 0.6  # of its words, for another column to be taken for a name
MOST_CATEGORIES = 40  # a column with fewer values is compared whole
DEPENDS_FROM, DEPENDS_AT_MOST = 0.1, 0.98  # the strength of a dependence between two fields
TELLING_BELOW = 0.1  # chance agreement of a field that can show two rows to be strangers

# Blocking's rough weights, in bits
SCREEN_DIFFERENT, SCREEN_WORD_MISSING = 4, 2
SCREEN_TAKEN = 3  # against a row that has a sure partner already
SCREEN_NEXT, SCREEN_DECAY, SCREEN_WIDEST_GAP = 0.2, 1.2, 4000  # m at a gap: NEXT / (1 + gap)^DECAY
SCREEN_STRONG, SCREEN_HOPELESS = 6, -14  # rough log odds: always kept, and never
WIDE_SEARCH_FROM = 0.002  # of the matches, expected to be missed by the plain search

# Thresholds on log odds, in bits
SURE, FIRM = 8.0, 5.0  # a sure link is never doubted; a firm one is not where weaker ones are near
RIVAL_FROM = -3.0  # a link to another cluster, which opens a cluster's firm links to doubt
THIRD_FROM = -5.0  # a link that may bring a third unit into a couple
UNLIKELY = -10.0  # below this a pair proposes no link,
HOPELESS = (-30.0, -16.0)  # and below these no later pass will make it one: at first, and later

# Thresholds on probabilities
HELD_FROM = 0.98  # a contested row stays part of its unit
ACCEPTED_FROM = 0.35  # a link is accepted if it is its unit's likeliest place, and at least this
CLEARLY_LIKELIER = 1.2  # times, for a unit to be moved once the clusters are complete
DOUBTFUL = 0.05  # the chance of being wrong from which a link, or its lack, is put to a reviewer
NEGLIGIBLE = 1e-4

# Training
ROWS_COMPARED = 6  # of a larger group
PROPAGATION_ROUNDS = 40
SETTLED, SETTLED_PAIRS = 0.002, 0.3  # the change in expected matches at which training stops
LITTLE_DOUBT = 0.001  # the mean of p(1 - p) for each match, below which spelling is not learnt
ROWS_DRAWN, MOST_DRAWS = 20_000, 6  # a short list's overlap is averaged over several draws
TEACHING_CHANCE = 0.01  # the least probability of a pair that m probabilities are learnt from,
TEACHING_BELOW, TEACHING_FROM = 7.0, (-3.0, 2.0)  # and its log odds: below the median, within these
MOST_STOOD_FOR = 10.0  # matches that fell short, for each one like them that did not
STAND_IN_CHANCE = 0.2

# The range
COMMON_ERROR = 0.5  # bits, as a standard deviation: how far all the odds may be off together
DECISIONS_THAT_TEACH = 10
REVIEWER_ERROR = 0.02  # the share of reviewers' verdicts that are wrong
MANY_DOUBTS = 0.05  # links expected to be wrong or missing, for each cluster
MOST_UNSURE, MOST_MISSED = 0.3, 0.1  # shares of the links between lists that a total can bear
JUDGED_FROM = 100  # rows; with fewer, chance alone widens the range until it says as much
FEWEST_LINKS = 0.01  # between the lists, for each person in the shorter one
