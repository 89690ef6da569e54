use super::{all, find};

#[test]
fn each_training_problem_is_what_its_first_line_generates() {
    for domain in all() {
        assert!(domain.train().len() >= 5, "{}", domain.name);
        for problem in domain.train() {
            let command = problem.text().lines().next().unwrap();
            let number = |flag| {
                let mut words = command.split(' ').skip_while(|&word| word != flag);
                words.nth(1).map(|word| word.parse::<usize>().unwrap())
            };
            let (size, seed) = (number("--size").unwrap(), number("--seed").unwrap());
            let again = domain.generate_with(size, number("--items"), seed as u64);
            assert_eq!(again.unwrap().text(), problem.text());
            assert!(domain.held_out.iter().all(|&held| held as usize > size));
        }
    }
}

#[test]
fn a_size_out_of_range_is_refused_with_the_range() {
    let delivery = find("delivery").unwrap();
    for size in [0, 1, 301, usize::MAX] {
        let error = delivery.generate_with(size, None, 0).unwrap_err();
        assert!(error.to_string().contains("from 2 to 300"), "{error}");
    }
    assert!(
        find("gripper")
            .unwrap()
            .generate_with(3, Some(2), 0)
            .is_err()
    );
}
