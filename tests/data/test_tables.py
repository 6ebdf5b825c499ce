"""What `data(...)` makes of a clean table."""

import pickle
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import pytest

from auctiondsl.errors import InputError
from auctiondsl.language import parse
from auctiondsl.problem.auction import Auction

F = Fraction
Read = Callable[..., Auction]
LOG = "Lot,Who,Bid,Year\nA,ann,5,1\nA,Bob,3,1\nA,ann,7,1\nA,cy,4,1\nB,bob,2,2\nC,cy,9,2\n"
ITEMS = "items flat, house\nvaluation additive\n"


@pytest.mark.parametrize(
    ("table", "rules", "options", "observations"),
    [
        ("x,y\n1,2\n3,4\n3,4", "bidders 2", "", 3),
        ("3,4\n1,2\n3,4", "bidders ann, bob", "", 3),
        ("1,2\n1,2\n3,4\n3,4", "bidders 2", "header=1", 3),
        ("1,2,count\n1,2,1\n3,4,2", "bidders 2", "", 3),
        ("Bob,Note,ANN,Count\n2,a,1,10\n4,b,3,20", "bidders ann, bob", "", 30),
        (",x,y\n0,1,2\n1,3,4\n2,3,4", "bidders 2", "", 3),
        ("sale,x,y,Weight\nA,1,2,0.5\nB,3,4,1", "bidders 2", "", None),
        ("x,y,probability\n1,2,1/3\n3,4,2/3", "bidders 2", "", None),
        ("x,y,probability\n1,2,25%\n3,4,50%\n5,5,25%", "bidders 2", "where=x < 5", None),
        ("count,bob\n1,2\n3,4\n3,4", "bidders count, bob", "", 3),
        ("x,n,y\n1,1,2\n3,2,4", "bidders 2", "weight=n", None),
        ("x,y,year\n1,2,1\n3,4,1\n3,4,1\n9,9,2", "bidders 2", "where=year == 1", 3),
        ("Low ($),n\n1,1\n3,2", "let k = 1\nbidders 2", "profile=(low, low + k), weight=n", None),
        ("x,y\n1,2\n3,4\n3,4\nn/a,0\n,1", "bidders 2", 'where=x != "n/a" and x != "" and x > 0', 3),
        (
            "x,y,p,q\n1,2,a,A\n3,4,1,1.0\n3,4,b,b\n5,6,a,b",
            "bidders 2",
            "profile=(x, y), where=p == q",
            3,
        ),
    ],
)
def test_a_profile_in_each_row(
    read: Read, table: str, rules: str, options: str, observations: int | None
) -> None:
    auction = read(table, rules, options)
    assert dict(auction.joint.rows()) == {(1, 2): F(1, 3), (3, 4): F(2, 3)}
    assert auction.observations == observations


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ('ann,bob\n"(1, 2)","(3, 4)"', ""),
        ("ann;bob\n(1, 2);[3, 4]", ""),
        ("Bob house,Bob flat,Ann flat,Ann house\n4,3,1,2", ""),
        ("1,2,3,4", "header=0"),
        ("a,b,c,d\n1,2,3,4", "profile=((a, b), (c, d))"),
    ],
)
def test_several_items(read: Read, table: str, options: str) -> None:
    assert read(table, ITEMS + "bidders ann, bob", options).prior.supports == (((1, 2),), ((3, 4),))


def test_types_with_spaces_are_one_column(rows):
    assert len(rows("xor { [a]: 2 }\nxor { [b]: 3 }", "bidders 1\nitems a, b\nvaluation xor")) == 2


def test_one_buyers_items_by_name(read: Read) -> None:
    assert read("House,Flat\n2,1", ITEMS + "bidders 1").prior.supports == (((1, 2),),)


def test_a_column_of_values_as_a_factor(read: Read) -> None:
    auction = read("value,count\n1,1\n2,3", "bidders ann, bob", prior="iid({}, 2)")
    assert dict(auction.joint.rows())[2, 2] == F(9, 16)
    assert auction.observations is None


def test_a_table_may_come_before_the_bidders(tmp_path: Path) -> None:
    (tmp_path / "t.csv").write_text("x,y\n1,2")
    auction = parse('let d = data("t.csv")\nparam n = 2\nbidders n\nprior d', folder=tmp_path)
    assert auction.prior.supports == ((1,), (2,))


def test_the_highest_bids_in_a_random_order(read: Read) -> None:
    auction = read(LOG, options="auction=lot, value=bid")
    orders = [(7, 5), (5, 7), (2, 0), (0, 2), (9, 0), (0, 9)]
    assert dict(auction.joint.rows()) == dict.fromkeys(orders, F(1, 6))
    assert auction.observations == 3


def test_only_each_bidders_highest_bid_counts(read: Read) -> None:
    auction = read(LOG, options="auction=(year, lot), bidder=who, value=bid, where=year == 1")
    assert dict(auction.joint.rows()) == {(7, 4): F(1, 2), (4, 7): F(1, 2)}
    assert auction.notes[0] == (
        "t.csv: read 6 rows; filtered out 2; left out 1 row that the same bidder matched or beat; "
        "left out 1 row below the 2 highest of their auction; used 1 auction"
    )


def test_named_bidders_keep_their_seats(read: Read) -> None:
    auction = read(LOG, "bidders bob, ann", 'auction="Lot", bidder=who, value=bid')
    assert dict(auction.joint.rows()) == {(3, 7): F(1, 2), (2, 0): F(1, 2)}
    assert "left out 2 rows of other bidders; left out 1 auction with only" in auction.notes[0]


def test_text_that_matches_loosely_or_never_is_reported(read: Read) -> None:
    options = 'auction=lot, value=bid, where=who != "bob" and who != "anne"'
    notes = "\n".join(read(LOG, options=options).notes)
    assert '"Bob" was taken as "bob"' in notes
    assert 'no cell is "anne". Did you mean ann?' in notes


@pytest.mark.parametrize(
    ("table", "rules", "said"),
    [
        ("sale,x,y\nA,1,2", "bidders 2", "bidder 1 got column x, bidder 2 got column y"),
        ("Bob,Ann\n1,2", "bidders ann, bob", "ann got column Ann, bob got column Bob"),
        ("bid,bid\n1,2", "bidders 2", "bidder 1 got column 1, bidder 2 got column 2"),
        ("AuctionID,bid\n7,5", "bidders 2", "column AuctionID was taken for values, but looks"),
        ("Year,bid\n1999,5", "bidders 2", "auction=year"),
        ("k,bid\n1,5\n2,5\n3,5\n4,5\n5,5", "bidders 2", "looks like labels"),
        ("1001,5\n1001,7\n1002,9\n1002,3", "bidders 2", "looks like labels"),
        ("x,Freq\n1,5", "bidders 2", "looks like weights"),
        ("ann,bob,freq\n1,2,5", "bidders ann, bob", "weight=freq would weigh them"),
        ("x,y,proportion\n1,2,1", "bidders 2", "weighed the rows by column proportion"),
    ],
)
def test_which_column_is_whose_is_reported(notes, table, rules, said):
    assert said in notes(table, rules)


def test_ordinary_columns_raise_no_warning(read):
    for header in ("bid,paid", "bidder_1,bidder_2", "sale_price,item 2", "value,count,other"):
        table = f"{header}\n" + ",".join("7" * len(header.split(",")))
        assert len(read(table).notes) == 1


def test_columns_by_position(rows):
    assert rows("a,p,p\n1,2,3", options="profile=(column_3, column_2)") == [(3, 2)]
    assert rows("column_2,p\n1,2", options="profile=(column_2, p)") == [(1, 2)]
    assert rows("a,p\n1,2", "let column_2 = 9\nbidders 2", "profile=(a, column_2)") == [(1, 9)]


def test_a_bidders_name_may_pick_a_member(rows):
    rules = "let scale = [2, 3]\nbidders ann, bob"
    assert rows("x\n1", rules, "profile=(x * scale[ann], x * scale[bob])") == [(2, 3)]


def test_weighted_auctions(read):
    table = "lot,bid,n\nB,7,1\nA,5,3\nA,4,3"
    auction = read(table, options="auction=lot, value=bid, weight=n")
    expected = {(5, 4): F(3, 8), (4, 5): F(3, 8), (7, 0): F(1, 8), (0, 7): F(1, 8)}
    assert dict(auction.joint.rows()) == expected


def test_a_procurement_keeps_the_lowest_bids(read, rows):
    rules, options = "bidders 2\nprocurement 8", "auction=lot, bidder=who, value=bid"
    table = LOG.replace("C,cy,9", "C,cy,8") + "A,di,99,1"
    assert rows(table, rules, options) == [(3, 4), (2, 8), (8, 8)]
    assert rows(table, "bidders ann, bob\nprocurement 8", options) == [(5, 3), (8, 2)]
    assert dict(read(table, rules, options).joint.rows())[6, 0] == F(1, 6)
    with pytest.raises(InputError, match=r"t\.csv:7:6: .*9"):
        read(LOG, rules, options)


def test_an_auction_remembers_its_tables_auctions(read):
    auction = read(LOG, "param last = 2\nbidders 2", "auction=lot, bidder=who, value=bid")
    table = pickle.loads(pickle.dumps(auction)).table
    assert table.floats().tolist() == [[7, 4], [2, 0], [9, 0]]
    assert table.absent.tolist() == [[False, False], [False, True], [False, True]]
    assert table.anonymous
    assert table.where("year == last", "test").tolist() == [False, True, True]
    with pytest.raises(InputError, match=r"test:1:1: .* only some bids of the auction at t\.csv:3"):
        table.where("bid > 4", "test")
    assert read("x\n1", prior="iid({}, 2)").table is None


@pytest.mark.parametrize(
    ("table", "rules", "options", "said"),
    [
        (LOG, "let bid = 1\nbidders 2", "auction=lot, value=bid", "3:40: bid is both a column"),
        (LOG, "bidders 2", "auction=lot, value=bids", "no column bids\n.*\n.*\nDid you mean bid?"),
        (LOG, "bidders 2", "auction=lot, valu=bid", "Did you mean value?"),
        (LOG, "bidders 2", "auction=lot", "auction= needs value= too"),
        (LOG, "bidders 2", "auction=lot, value=bid, profile=2", "profile= cannot go with auction="),
        (
            LOG,
            "bidders 2",
            "auction=lot, value=bid, weight=bid",
            "3:7: the weight 3 differs from 5",
        ),
        (LOG, "bidders 2", "auction=group.id, value=bid", "is written group_id"),
        (LOG, "bidders ann, bo", "profile=(bid, bo)", "no column bo"),
        (LOG, "bidders 2", "auction=lot + 1, value=bid", "expected the name of a column"),
        (LOG, "bidders 2", "auction=lot, value=who", 't.csv:2:3: "ann" in column Who is not a'),
        (LOG, "bidders 2", "auction=lot, value=bid - 3", "t.csv:6:7: the value -1 is negative"),
        (LOG, "bidders 2", "auction=lot, value=1 / (bid - 4)", "This happens at t.csv:5"),
        (LOG, "bidders 2", "auction=lot, value=bid, where=year > 5", "keeps none of the 6 rows"),
        (LOG, "bidders ann, bo", "auction=lot, bidder=who, value=bid", "bo never appears"),
        (LOG, "support 0..7\nbidders 2", "auction=lot, value=bid", "t.csv:7:6: 9 is not in"),
        ("lot,bid\nA,1\n,2", "bidders 2", "auction=lot, value=bid", "t.csv:3:1: .* has no auction"),
        ("lot,bid\nA,1\nTotal,1\nB,2", "bidders 2", "auction=lot, value=bid", "row of totals"),
        ("ann,bobby\n1,2", "bidders ann, bob", "", "no column bob"),
        ("x,X,y\n1,2,3", "bidders 2", "profile=(x_, y)", "(?s)several columns called x_.*column_1"),
        ("x,y,z\n1,2,3", "bidders 2", "", "3 columns of values for 2 bidders"),
        ("x\n1", "bidders 2", "", "has one column of values"),
        ("x,y\n1,-2", "bidders 2", "", "t.csv:2:3: the value -2 is negative"),
        ("x,y,count\n1,2,-1", "bidders 2", "", "t.csv:2:5: the count -1 is negative"),
        ("x,y,count,weight\n1,2,1,1", "bidders 2", "", "several columns of weights"),
        ("x,y,probability\n1,2,0.9", "bidders 2", "", "(?s)sum to 9/10.*weight=probability"),
        ('x\n"(1, y)"', ITEMS + "bidders 1", "", "t.csv:2:1: .* is not a type: unknown name y"),
    ],
)
def test_a_mistake_is_explained(
    read: Read, table: str, rules: str, options: str, said: str
) -> None:
    with pytest.raises(InputError, match=said):
        read(table, rules, options)
