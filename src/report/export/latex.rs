//! A sketch as a LaTeX document, whose body can be pasted into a paper.

use crate::features::Expr;
use crate::features::print::Piece;
use crate::report::theorem::{claim, method};
use crate::sketch::{Literal, Sketch, Theorem};

/// So many characters of a formula fit a line of an article.
const LINE: usize = 64;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage{amsmath,amssymb}
\begin{document}
% From here to the end of the document can go into a paper; it needs amsmath and amssymb.
";

/// The features, each in words, as a formula and in any notation of its own, and then the rules.
pub(crate) fn latex(written: &Sketch) -> String {
    let sketch = &written.in_formulas();
    let mut text = format!("{PREAMBLE}\\noindent A sketch");
    text.extend(sketch.width.map(|width| format!(" of width~${width}$")));
    let domain = sketch.domain.as_deref();
    text.extend(domain.map(|domain| format!(" for {}", code(domain))));
    if sketch.features.is_empty() {
        text += " with no features\n";
    } else {
        text += " over the features\n\\begin{itemize}\\raggedright\n";
        for (index, feature) in written.features.iter().enumerate() {
            let (name, sentence) = (
                name(&sketch.names[index]),
                sentence(&sketch.sentence(index)),
            );
            text += &format!("  \\item ${name}$: {sentence}");
            let formula = sketch.formula_of(index).map(|own| own.indented(LINE));
            for line in formula.iter().flat_map(|own| own.lines()) {
                let indent = "~".repeat(line.len() - line.trim_start().len());
                text += &format!(
                    "\\\\\n    \\mbox{{}}\\texttt{{{indent}{}}}",
                    escape(line.trim_start())
                );
            }
            if let Some(expr) = feature.expr().filter(|expr| expr.formula.is_none()) {
                let (own, is_negated) =
                    (notation(expr), written.names[index] != sketch.names[index]);
                let own = if is_negated {
                    format!("\\neg({own})")
                } else {
                    own
                };
                text += &format!("\\\\\n    ${own}$");
            }
            text += "\n";
        }
        text += "\\end{itemize}\n";
    }
    let rule = |rule: usize| {
        let [conditions, effects] =
            [sketch.conditions(rule), sketch.effects(rule)].map(|literals| set(sketch, &literals));
        format!("  r_{{{}}} &: & {conditions} &\\mapsto {effects}", rule + 1)
    };
    let rules: Vec<String> = (0..sketch.rules.len()).map(rule).collect();
    if rules.is_empty() {
        text += "and no rules.\n";
    } else {
        text += "and the rules\n{\\allowdisplaybreaks\\begin{alignat*}{2}\n";
        text += &rules.join(" \\\\\n");
        text += "\n\\end{alignat*}}\n";
    }
    text.extend(written.theorem.as_ref().map(theorem));
    text + "\\end{document}\n"
}

/// The claim, its premises and its methods.
fn theorem(theorem: &Theorem) -> String {
    let list = |kind: &str, items: Vec<String>| {
        let items = String::from_iter(
            items
                .iter()
                .map(|own| format!("  \\item{{}} {}\n", sentence(own))),
        );
        format!("\\begin{{{kind}}}\\raggedright\n{items}\\end{{{kind}}}\n")
    };
    let claim = escape(&claim(theorem)).replace(&escape("SIW_R"), "SIW$_R$");
    let mut text = format!(
        "\n\\noindent\\textbf{{Theorem.}} In every problem whose initial state and goal keep the premises \
         below, {claim}. A noun in capitals stands for any object of its kind.\n"
    );
    let premises = Vec::from_iter(theorem.premises.iter().map(|own| own.sentence.clone()));
    text.extend((!premises.is_empty()).then(|| list("enumerate", premises)));
    let methods = Vec::from_iter(theorem.methods.iter().map(|own| method(theorem, own)));
    text.extend(
        (!methods.is_empty()).then(|| "The methods are\n".to_owned() + &list("itemize", methods)),
    );
    text
}

fn set(sketch: &Sketch, literals: &[Literal]) -> String {
    let literal = |literal: &Literal| {
        let own = name(&sketch.names[literal.feature]);
        math(literal.before) + &own + &math(literal.after)
    };
    let members: Vec<String> = literals.iter().map(literal).collect();
    format!("\\{{{}\\}}", members.join(", "))
}

/// A feature's name in math mode: `n`, `f_{12}`, or a word in italics.
fn name(name: &str) -> String {
    let letter = name.trim_end_matches(|c: char| c.is_ascii_digit());
    match (letter.len(), &name[letter.len()..]) {
        (1, "") if letter != "_" => name.to_owned(),
        (1, digits) if letter != "_" => format!("{letter}_{{{digits}}}"),
        _ => format!("\\textit{{{}}}", escape(name)),
    }
}

fn notation(expr: &Expr) -> String {
    let piece = |piece| match piece {
        Piece::Symbol("=") => "=".to_owned(),
        Piece::Symbol(word) if word.starts_with(|c: char| c.is_ascii_alphabetic()) => {
            format!("\\mathrm{{{word}}}")
        }
        Piece::Symbol(symbol) => math(symbol),
        Piece::Name(name) => code(name),
        Piece::Position(position) => position.to_string(),
    };
    expr.pieces().into_iter().map(piece).collect()
}

/// Our own symbols in math mode. `{}` keeps one superscript from following another.
fn math(symbols: &str) -> String {
    let symbol = |symbol: char| {
        let command = match symbol {
            '¬' => r"\neg ",
            '↓' => r"{\downarrow}",
            '↑' => r"{\uparrow}",
            '>' => "{>}",
            '=' => "{=}",
            '⊤' => r"\top ",
            '⊥' => r"\bot ",
            '⊓' => r"\sqcap",
            '⊔' => r"\sqcup",
            '∖' => r"\setminus",
            '∃' => r"\exists ",
            '∀' => r"\forall ",
            '⊆' => r"\subseteq",
            '⊑' => r"\sqsubseteq",
            '∘' => r"\circ",
            '↾' => r"{\upharpoonright}",
            '∅' => r"\emptyset ",
            'Σ' => r"\Sigma ",
            '⁻' => "{}^{-",
            '¹' => "1}",
            '⁺' => "{}^{+}",
            '*' => "{}^{*}",
            ',' | '.' => return format!("{symbol}\\allowbreak "),
            '{' | '}' | '#' => return format!("\\{symbol}"),
            _ => return symbol.to_string(),
        };
        command.to_owned()
    };
    symbols.chars().map(symbol).collect()
}

fn sentence(sentence: &str) -> String {
    let parts = sentence.split('`').zip([false, true].into_iter().cycle());
    parts
        .map(|(part, is_code)| if is_code { code(part) } else { escape(part) })
        .collect()
}

fn code(name: &str) -> String {
    format!("\\texttt{{{}}}", escape(name))
}

/// Any text as text. What the default fonts lack is written as its code point.
fn escape(text: &str) -> String {
    let character = |c: char| match c {
        _ if c.is_ascii_alphanumeric() || " ,.:;'()-+/=?".contains(c) => c.to_string(),
        _ if c.is_ascii_graphic() => format!("\\texttt{{\\char{}}}", u32::from(c)),
        'À'..='ÿ' if !"ÐðÞþ×÷".contains(c) => c.to_string(),
        _ => format!("[U+{:04X}]", u32::from(c)),
    };
    text.chars().map(character).collect()
}
