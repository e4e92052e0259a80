//! The table reader.

use super::{loads, refuses, warns};

#[test]
fn a_table_loads_however_it_was_saved() {
    let texts = [
        "1,2,5\n3,4,-6",
        "from,to,length\r\n1,2,5\r\n\r\n,,\r\n3,4,-6\r\n",
        "Length ; TO ; From ;\r5;2;1;\r-6,0;4;3;\r;;;",
        "sep=:\n1:2:5\n3:4:-6\n",
        "\"from\", \"to\", \"length\"\n\"1\", \"2\", \"5\"\n\"\",\"\",\"\"\n3, 4.0, -0.6e1\n",
        "# edges from here to there with length\n# to from length\n  2   1\t5 \n# more\n4 3 -6\n",
        "% a comment, with commas\n1\t2\t5\n3\t4\t-6\n",
    ];
    for name in ["road.csv", "ROAD.TSV", "Road.txt", "road.facts"] {
        for text in texts {
            loads(name, text, "road(1|2|5) road(3|4|-6)");
        }
    }
    loads(
        "staff.csv",
        "Senior,Max Hours,Name\nTRUE,8, Ann Lee \n0,4,\" b\"",
        "staff(Ann Lee|8|true) staff( b|4|false)",
    );
    loads("pay.txt", "Lee, Ann\t5\n", "pay(Lee, Ann|5)");
    loads("pay.csv", "Lee, Ann;5\n#1;6", "pay(Lee, Ann|5) pay(#1|6)");
    loads("color.txt", "color\ndark red\nblue, pale\n", "color(dark red) color(blue, pale)");
    loads("edge.csv", "", "");
    loads("edge.txt", "# \u{a0} ", "");
}

#[test]
fn souffle_facts_are_taken_as_they_stand() {
    loads(
        "likes.facts",
        "\"a\"\t'=b, c \nsource\ttarget\nwho\twhat\n",
        "likes(\"a\"|'=b, c ) likes(source|target) likes(who|what)",
    );
    loads("color.facts", "a,b\nc;d\n", "color(a,b) color(c;d)");
    loads("done.facts", "()\n", "done()");
    warns("color.facts", "color\nred\n", "color(red)", &["names the columns"]);
}

#[test]
fn domains_and_common_words_head_unnamed_columns() {
    for text in ["node,node\n1,2", "Node 2,Node 1\n2,1", "source,target\n1,2", "u,v\n1,2"] {
        loads("edge.csv", text, "edge(1|2)");
    }
    loads("clash.csv", "color,color\ncolor,color", "clash(color|color)");
    warns("color.csv", "# color\ncolor\nred", "color(red)", &["title"]);
    loads("node.csv", "id\n1", "node(1)");
}

#[test]
fn no_line_is_passed_over_in_silence() {
    warns(
        "edge.csv",
        "My graph,\n,\nfrom,to\n1,2",
        "edge(1|2)",
        &["edge.csv:1: `My graph,` is skipped as a title"],
    );
    warns("edge.txt", "My own graph\n\n1 2", "edge(1|2)", &["title"]);
    warns("likes.csv", "Tastes,\nwhat,who\ntea,ann", "likes(ann|tea)", &["title"]);
    warns("color.csv", "Color\n\ncolor\nred", "color(red)", &["title"]);
    warns("color.csv", "Paints\n\"\"\ncolor\nred", "color(red)", &["title", "title"]);
    warns("color.csv", "Colors\nred", "color(red)", &["taken as a header"]);
    warns("clash.csv", "source,target\na,b", "clash(a|b)", &["taken as a header"]);
    warns("pay.csv", "worker,salary\nann,5", "pay(ann|5)", &["taken as a header"]);
    warns("road.csv", "from,to,km\n1,2,3", "road(1|2|3)", &["in the order `from,to,length`"]);
    warns("likes.csv", "ann,tea\nbo,ale", "likes(ann|tea) likes(bo|ale)", &["read as a row"]);
    loads("clash.csv", "a,b\nb,c", "clash(a|b) clash(b|c)");
    warns("likes.csv", ",who,note,what\n0,a,x,b", "likes(a|b)", &["without a name", "`note`"]);
    warns("likes.csv", "who,what\na,\nb,", "likes(a|) likes(b|)", &["likes.csv:2: an empty cell"]);
}

#[test]
fn what_is_ambiguous_is_refused_with_its_cause() {
    refuses("color.csv", "red\ncolor\nblue", "color.csv:2:1: this line names the columns");
    refuses("likes.csv", "who,thing\na,b", "lacks the column `what`");
    refuses("road.csv", "to,from,km\n1,2,3", "lacks the column `length`");
    refuses("road.csv", "from,length\n1,2", "lacks the column `to`");
    refuses("edge.csv", "target,source\n1,2", "looks like a header");
    refuses("likes.csv", "who,what,Who\na,b,c", "`Who` twice");
    refuses("likes.csv", "a,b;c\nd,e;f", "could separate the cells");
    refuses("edge.csv", "1;1,000", "could group thousands");
    refuses("edge.csv", "1,1.000", "could group thousands");
    refuses("pay.csv", "a,1.23457E+11", "rounded");
}

#[test]
fn a_bad_row_is_an_error_even_on_the_first_line() {
    refuses("edge.csv", "1,x\n3,4", "edge.csv:1:3: `x` cannot be column 2");
    refuses("pay.csv", "ann,n/a\nbo,4", "pay.csv:1:5");
    refuses("pay.csv", "ann\nbo,4", "pay.csv:1:1");
    refuses("edge.csv", "1,2\n3,", "an empty value");
    refuses("edge.csv", "1,2\n#N/A,3", "`#N/A`");
    refuses("edge.csv", "#DIV/0!,2\n3,4", "edge.csv:1:1");
    refuses("edge.csv", "1,2\n3,4.5", "edge.csv:2:3");
    refuses("edge.csv", "1,2,3\n4,5,6", "edge.csv:1:5: `edge(node, node)` has 2 columns");
    refuses("color.csv", "a,b\nc,d", "has 1 column");
    refuses("likes.csv", "a b,c\nd e,f,g", "likes.csv:2:7");
    refuses("likes.csv", "who,what\na,\"b\nc,d\n", "likes.csv:2:3: this quote is never closed");
    refuses("done.csv", "done\nmaybe", "no columns");
}
