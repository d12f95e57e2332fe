//! The topics of `help` that explain a notation. Each example is a grammar that tests itself.

pub struct Notation {
    pub name: &'static str,
    pub summary: &'static str,
    pub text: &'static str,
    pub example: &'static str,
}

pub const NOTATIONS: &[Notation] = &[
    Notation {
        name: "scfg",
        summary: "Synchronous context-free rules",
        text: "A comma separates the sides, and `|` the alternatives. Symbols with the same\n\
            link, such as [1], are rewritten together. `@` gives a weight.",
        example: "NP -> <A[1] N[2], N[2] A[1]>\n\
            A -> <red, rouge> @ 0.7 | <green, vert> @ 0.3\n\
            N -> <wine, vin>\n\
            accept <red wine, vin rouge>",
    },
    Notation {
        name: "two-heads",
        summary: "Rules with a head for each side",
        text: "Each side has its own arrow, so the ends of a link may have different labels.",
        example: "<S -> she V[1], P -> elle W[1]>\n\
            <V -> sings, W -> chante>\n\
            accept <she sings, elle chante>",
    },
    Notation {
        name: "cfg",
        summary: "Context-free rules with one side",
        text: "A name that heads a rule is a nonterminal, and any other is a word.\n\
            `ε` is nothing.",
        example: "S -> tick S tock | ε\n\
            accept <tick tick tock tock>",
    },
    Notation {
        name: "itg",
        summary: "Inversion transduction grammars",
        text: "[A B] keeps the order on the second side, <A B> inverts it, and a/b pairs two\n\
            words. Either word may be `ε`.",
        example: "NP -> [D <A N>]\n\
            D -> the/le\n\
            A -> red/rouge\n\
            N -> wine/vin\n\
            accept <the red wine, le vin rouge>",
    },
    Notation {
        name: "multitext",
        summary: "Multitext rules, written with `join`",
        text: "There is a row for each side, and the nonterminals of a column are linked. The\n\
            numbers list each row's cells in the order of its sentence.",
        example: "NP -> join [1 2] [2 1] (A N, A N)\n\
            A -> <red, rouge>\n\
            N -> <wine, vin>\n\
            accept <red wine, vin rouge>",
    },
    Notation {
        name: "pieces",
        summary: "Discontinuous constituents",
        text: "`;` separates the pieces of a constituent, and [1.2] is the second piece of\n\
            link 1.",
        example: "S -> <she V[1] it, sie V[1.1] es V[1.2]>\n\
            V -> <opens, macht ; auf>\n\
            accept <she opens it, sie macht es auf>",
    },
    Notation {
        name: "stsg",
        summary: "Synchronous tree substitution",
        text: "A rule is a pair of trees, written S(NP, VP) or (S NP VP). A linked leaf is a\n\
            site where another pair is substituted.",
        example: "<S(NP[1] VP(likes NP[2])), S(NP[2] VP(plaît à NP[1]))>\n\
            NP -> <Ada, Ada> | <Rome, Rome>\n\
            accept <Ada likes Rome, Rome plaît à Ada>",
    },
    Notation {
        name: "stag",
        summary: "Synchronous tree adjunction",
        text: "A tree with a foot, such as VP*, is auxiliary. It may adjoin at an inner node\n\
            that has a link; where the link is written [1!], it must.",
        example: "<S(she VP[1](sings)), S(elle VP[1](chante))>\n\
            <VP(often VP*), VP(VP* souvent)>\n\
            accept <she often sings, elle chante souvent>",
    },
    Notation {
        name: "transducer",
        summary: "Tree-to-string transducers",
        text: "A tree on the left becomes the string on the right. x1:A stands for a subtree\n\
            whose root is A.",
        example: "NP(x1:A x2:N) -> x2 x1\n\
            A(red) -> rouge\n\
            N(wine) -> vin\n\
            accept <red wine, vin rouge>",
    },
    Notation {
        name: "scftg",
        summary: "Synchronous context-free tree grammars",
        text: "In square brackets a head is a state, which builds no node. It may take\n\
            parameters, and uses each of them once.",
        example: "[s -> q[1](red, wine), s -> q[1](rouge, vin)]\n\
            [q(x1, x2) -> NP(x1, x2), q(x1, x2) -> NP(x2, x1)]\n\
            accept <red wine, vin rouge>",
    },
    Notation {
        name: "mac",
        summary: "Macro tree transducers",
        text: "A state reads one node of its first argument, whose children are y1, y2 and so\n\
            on. The other arguments, x1, x2 and so on, hold output.",
        example: "mac top(S(y1)) -> add(y1, done)\n\
            mac add(more(y1), x1) -> add(y1, Then(again, x1))\n\
            mac add(stop, x1) -> x1\n\
            accept <stop, again done>",
    },
    Notation {
        name: "text",
        summary: "Sides that are real text, with `spell` and `~`",
        text: "`spell` gives a side a style: `text`, `sentences` or `characters`. There\n\
               punctuation needs no spaces, and `~` joins what stands on either side of it.",
        example: "sides en fr\n\
                  spell en fr as sentences\n\
                  S -> <the N[1]~s sleep ., les N[1]~s dorment .>\n\
                  N -> <cat, chat>\n\
                  accept <The cats sleep., Les chats dorment.>",
    },
    Notation {
        name: "tokens",
        summary: "Open classes, such as numbers and names",
        text: "A token stands for any text that its pattern matches, and writes that text on\n\
               every side. Where no input holds it, it stands for its examples.",
        example: "S -> <wait N[1] seconds, sleep N[1]>\n\
                  token N = /[0-9]+/ like 5 30\n\
                  accept <wait 42 seconds, sleep 42>",
    },
    Notation {
        name: "alternatives",
        summary: "Choices inside a rule, and `link by name`",
        text: "Round brackets with a `|` are a choice. With `link by name`, a name that stands\n\
               once on every side needs no link.",
        example: "link by name\n\
                  S -> <(turn | switch) on (the | ε) Thing, on Thing>\n\
                  Thing -> <lamp, lamp1>\n\
                  accept <switch on lamp, on lamp1>",
    },
    Notation {
        name: "agreement",
        summary: "Attributes, such as number and gender",
        text: "Braces say what holds of a constituent: a value, one of several as in\n\
               {nom|acc}, or an attribute that is equal wherever the rule names it.",
        example: "attribute gen = m f\n\
                  NP -> <Det{gen}[1] N{gen}[2], Det[1] N[2]>\n\
                  Det{f} -> <the, la>\n\
                  N{f} -> <cow, vache>\n\
                  accept <the cow, la vache>",
    },
    Notation {
        name: "copying",
        summary: "Copying and deleting",
        text: "On a side that `copying` names, a link may stand several times, and its copies\n\
               are equal. On a side that `deleting` names, a link may be missing.",
        example: "copying 2\n\
                  S -> <V[1] twice, V[1] V[1]>\n\
                  V -> <jump, JUMP>\n\
                  accept <jump twice, JUMP JUMP>",
    },
    Notation {
        name: "statements",
        summary: "Names, the start symbol, requirements and tests",
        text: "A line with no arrow says something about the grammar, and `check` runs the\n\
            tests. `import \"FILE\"` adds the rules of a file.",
        example: "sides en fr\n\
            start S\n\
            require rank 2\n\
            weight polite 0.5\n\
            (formal) S -> <hello, bonjour> @ polite=1\n\
            (casual) S -> <hello, salut>\n\
            reject <hello, adieu>\n\
            count <hello, _> = 2\n\
            best <hello, bonjour>\n\
            only <hello, (bonjour | salut)>",
    },
];
