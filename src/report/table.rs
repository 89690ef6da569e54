//! Aligned columns for a terminal.

/// Aligns the cells under the header. A column of numbers is aligned to the right.
pub(crate) fn table(header: &[&str], rows: &[Vec<String>]) -> String {
    let columns: Vec<(usize, bool)> = (0..header.len())
        .map(|column| {
            let cells = || rows.iter().filter_map(|row| row.get(column));
            let widths = cells().map(|cell| cell.chars().count());
            let width = widths.fold(header[column].chars().count(), usize::max);
            (width, cells().all(|cell| is_number(cell)))
        })
        .collect();
    let header: Vec<String> = header.iter().map(|&name| name.to_owned()).collect();
    let mut text = String::new();
    for row in std::iter::once(&header).chain(rows) {
        let mut line = String::new();
        for (cell, &(width, is_numeric)) in row.iter().zip(&columns) {
            // Not a format width, which panics past 65,535.
            let padding = " ".repeat(width - cell.chars().count());
            let [first, second] = if is_numeric {
                [&padding, cell]
            } else {
                [cell, &padding]
            };
            line += &format!("  {first}{second}");
        }
        text += line.trim_end();
        text.push('\n');
    }
    text
}

fn is_number(cell: &str) -> bool {
    cell.chars()
        .all(|c| c.is_ascii_digit() || ".,-∞".contains(c))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_go_left_and_numbers_right() {
        let rows = [["é", "7"], ["long", "-"]].map(|row| row.map(String::from).to_vec());
        assert_eq!(
            table(&["a", "size"], &rows),
            "  a     size\n  é        7\n  long     -\n"
        );
    }
}
