"""A Pygments lexer for `.auc` files. Pygments finds it by itself once this package is installed."""

from typing import Any, ClassVar

from pygments.lexer import RegexLexer, bygroups, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text

STATEMENTS = (
    *("title", "param", "let", "bidders", "items", "valuation", "feasible", "support"),
    *("concept", "participation", "subsidies", "payments", "prior", "claim"),
    *("outcomes", "value", "procurement", "maximize", "minimize", "require", "budget", "lies"),
)
CLAUSES = ("for", "in", "if", "by", "always")
LOGIC = ("and", "or", "not")
CHOICES = (
    *("single-item", "single-parameter", "additive", "unit-demand", "oxs", "xor", "general"),
    *("truthful-in-expectation", "universal", "deterministic", "bayesian", "dsic", "bic"),
    *("ex-post", "interim", "none", "forbidden", "allowed"),
)
FUNCTIONS = (
    *("min", "max", "sum", "abs", "floor", "ceil", "len", "prod", "round", "binomial"),
    *("uniform", "interval", "independent", "iid", "symmetric", "data", "oxs"),
    *("units", "slots", "knapsack", "single_minded", "outcomes", "mechanism"),
)
BEFORE_ROWS = ("weights", "mixture", "xor", "menu")
QUANTITIES = (
    *("optimum", "lookahead", "possible", "revenue", "welfare", "regret", "truthful"),
    *("payment", "utility", "share", "gets", "chance"),
    *("type", "types", "outcome", "report", "bidder", "bids"),
    *("second_price", "best_reserve", "posted_price", "myerson", "vcg"),
    *("selling_separately", "grand_bundle"),
)


class AucLexer(RegexLexer):  # type: ignore[misc]
    name = "Auction"
    aliases: ClassVar[list[str]] = ["auc", "auctiondsl"]
    filenames: ClassVar[list[str]] = ["*.auc"]

    tokens: ClassVar[dict[str, list[Any]]] = {
        "root": [
            (rf"^([ \t]*)({'|'.join(STATEMENTS)})\b", bygroups(Text.Whitespace, Keyword)),
            (r"\n|[^\S\n]+", Text.Whitespace),
            (r"#.*", Comment.Single),
            (r'"(\\.|[^"\\\n])*"|["“”„][^"“”\n]*["“”]' r"|['‘’][^'‘’\n]*['‘’]", String),
            (r"(\d[\d_]*(\.\d[\d_]*)?|\.\d+)([eE][+-]?\d+)?", Number),
            (words(FUNCTIONS, suffix=r"(?=\s*\()"), Name.Builtin),
            (words(BEFORE_ROWS, suffix=r"(?=\s*\{)"), Name.Builtin),
            (words(CHOICES, suffix=r"\b"), Name.Constant),
            (words(QUANTITIES, suffix=r"\b"), Name.Builtin),
            (words(CLAUSES, suffix=r"\b"), Keyword),
            (words(LOGIC, suffix=r"\b"), Operator.Word),
            (r"\.\.|[=!<>]=|[-−+*/%^<>=≤≥≠]", Operator),
            (r"[()\[\]{},:]", Punctuation),
            (r"(\w|[^\x00-\x7f\s−≤≥≠“”„‘’])+", Name),
        ]
    }
