//! Honest packs.

use combo::{Census, Contents, Goal, Learn, Mode, Outcome, Status, Store};

use crate::{forge::*, stores::*, support::*};

/// A head normal form is not unique, nor is what is shown of a part that has none.
fn comparable(store: &Store, tasks: &[Task]) -> Vec<String> {
    let text = |outcome: Outcome| match outcome {
        Outcome::Head(_) | Outcome::Rational(_) => outcome.status().to_string(),
        other => shown(&other),
    };
    answers(store, tasks).into_iter().map(text).collect()
}

#[test]
fn each_kind_of_pack_gives_its_answers_and_passes_verification() {
    for mut random in cases(4, 100) {
        let tasks = related_tasks(&mut random, 4, &LEARN);
        let source = work(empty_store(), &tasks);
        let terms = tasks.iter().map(|task| export(&source, Contents::Term(&task.0)));
        for (pack, task) in terms.zip(&tasks) {
            assert_eq!(answer(&imported(&[&pack]), task), answer(&source, task));
        }
        for contents in [Contents::Everything, Contents::Results, Contents::Verdicts] {
            let (pack, mut store) = (export(&source, contents), empty_store());
            let jobs = source.jobs().unwrap();
            import_with(&mut store, &[&pack], &verifying(None))
                .unwrap_or_else(|error| panic!("{error}: {contents:?} of {jobs:#?}"));
            assert_eq!(answers(&store, &tasks), answers(&source, &tasks), "{jobs:#?}");
            assert_eq!(store.jobs().unwrap(), jobs);
        }
    }
}

/// The stores work on the same terms in different ways, so their links differ.
#[test]
fn any_order_and_any_repetition_give_the_same_outcome() {
    for mut random in cases(5, 200) {
        let tasks = related_tasks(&mut random, 5, &[Learn::Never]);
        let mut finished: Vec<Task> = Vec::new();
        let packs = [(); 3].map(|()| {
            let mut store = empty_store();
            for _ in 0..tasks.len() {
                let (term, mut options) = pick(&mut random, &tasks);
                options.learn = pick(&mut random, &LEARN);
                options.max_steps = Some(pick(&mut random, &[1, 3, 8, 1000, 1000]));
                if store.reduce(&term, &options).unwrap().outcome != Outcome::Suspended {
                    finished.push((term, limited(&options, 5000)));
                }
            }
            export(&store, pick(&mut random, &[Contents::Everything, Contents::Results]))
        });
        let [a, b, c] = packs.each_ref().map(Vec::as_slice);
        let mut first = imported(&[a, b, c]);
        let jobs = first.jobs().unwrap();
        let expected = comparable(&work(empty_store(), &finished), &finished);
        for order in [[c, b, a], [b, a, c], [a, c, b]] {
            let mut store = imported(&order[..1]);
            import(&mut store, &order[1..]).unwrap();
            let again = import(&mut store, &[a, b, c, a]).unwrap();
            assert_eq!((again.new_nodes, again.new_jobs), (0, 0));
            assert_eq!(store.jobs().unwrap(), jobs);
            assert_eq!(comparable(&store, &finished), expected, "{jobs:#?}");
            assert_sound(&store);
        }
        // No false cycle has come of the links that were mixed.
        let alone = work(empty_store(), &tasks);
        first = work(first, &tasks);
        assert_eq!(comparable(&first, &tasks), comparable(&alone, &tasks), "{jobs:#?}");
    }
}

#[test]
fn a_finished_link_is_never_overwritten() {
    let head = (term("K (f (I a)) b"), options(Mode::Weak, Goal::Head, Learn::Never));
    let mut store = work(empty_store(), std::slice::from_ref(&head));
    for kind in [STEP, FINISHED] {
        import(&mut store, &[&claiming(&[("KfIa...b.", kind, "fa.")])]).unwrap();
        assert_eq!(answer(&store, &head), Outcome::Head(term("f (I a)")));
    }
}

#[test]
fn a_rational_result_goes_on_from_the_link_that_the_store_keeps() {
    let input = with_prelude(r"T (I a) (\x. Y (f x))");
    let rational = (input.clone(), options(Mode::Weak, Goal::Rational, Learn::Never));
    let head = (input, options(Mode::Weak, Goal::Head, Learn::Never));
    let source = work(empty_store(), &[(term("I a"), strong(Learn::Never)), rational.clone()]);
    let mut store = work(empty_store(), std::slice::from_ref(&head));
    assert_ne!(answer(&store, &head), answer(&source, &head));
    import(&mut store, &[&export(&source, Contents::Results)]).unwrap();
    assert_eq!(shown(&answer(&store, &rational)), "L0: f a (goto L0)");
}

#[test]
fn of_two_ways_through_one_term_the_longer_is_kept() {
    let input = term("(\\i. while (i < 500) (i = i + 1, ()) i) 0");
    let ways = [(Learn::Never, 3), (Learn::Always, 1500)].map(|(learn, steps)| {
        let task = (input.clone(), limited(&strong(learn), steps));
        export(&work(empty_store(), &[task]), Contents::Everything)
    });
    let rest = |packs: &[&[u8]]| {
        imported(packs).reduce(&input, &strong(Learn::Never)).unwrap().statistics.steps()
    };
    let [short, long] = ways.each_ref().map(Vec::as_slice);
    assert!(rest(&[long]) + 1000 < rest(&[short]));
    assert!(rest(&[short, long]).max(rest(&[long, short])) <= rest(&[long]));
}

#[test]
fn a_job_that_goes_there_and_back_counts_each_step_once() {
    let (input, options) = (fibonacci(15), strong(Learn::Never));
    let whole = reduce_afresh(&input, &options).statistics.steps();
    let [mut here, mut there] = [empty_store(), empty_store()];
    while here.reduce(&input, &limited(&options, 50)).unwrap().outcome == Outcome::Suspended {
        import(&mut there, &[&export(&here, Contents::Term(&input))]).unwrap();
        prune(&mut there);
        (here, there) = (there, here);
    }
    import(&mut there, &[&export(&here, Contents::Results)]).unwrap();
    let [job] = there.jobs().unwrap().try_into().unwrap();
    assert_eq!((job.status, job.steps), (Status::Normal, whole));
}

#[test]
fn the_shards_of_a_census_merge() {
    let options = limited(&options(Mode::Weak, Goal::Normal, Learn::Never), 100);
    let census = || Census::new("SK", 7).unwrap();
    let shards = [1, 2].map(|number| {
        let mut store = empty_store();
        store.census(&census().shard(number, 2).unwrap(), &options, |_, _| {}).unwrap();
        store
    });
    let sizes = [Contents::Everything, Contents::Verdicts].map(|contents| {
        let [a, b] = shards.each_ref().map(|store| export(store, contents));
        let (store, census) = (imported(&[&a, &b]), census());
        let status = |index| {
            let input = term(&census.text(index).unwrap());
            store.query(&input, Mode::Weak, Goal::Normal).unwrap().status()
        };
        let undecided: Vec<Status> =
            (0..census.terms()).map(status).filter(|&status| status != Status::Normal).collect();
        assert_eq!(undecided, [Status::Suspended; 2]);
        a.len() + b.len()
    });
    assert!(sizes[1] < sizes[0]);
}

#[test]
fn results_leave_out_suspended_jobs_and_a_whole_store_brings_its_rules() {
    let source = work(empty_store(), &varied_tasks());
    assert_eq!(imported(&[&export(&source, Contents::Results)]).jobs().unwrap().len(), 5);
    let whole = imported(&[&export(&source, Contents::Everything)]);
    let rules = source.rules().unwrap();
    assert!(!rules.is_empty() && whole.rules().unwrap().len() == rules.len());
    assert!(rules.iter().all(|rule| whole.rules().unwrap().contains(rule)));
    assert_eq!(whole.info().unwrap().nodes, source.info().unwrap().nodes);
}

#[test]
fn a_name_may_be_longer_than_a_frame() {
    let input = term(&format!("f {} (-{})", "long".repeat(700_000), "9".repeat(1000)));
    let store = imported(&[&export(&empty_store(), Contents::Term(&input))]);
    assert_eq!(store.find(&input.address().into()).unwrap(), input);
}

#[test]
fn the_results_of_an_older_semantics_are_left_out() {
    let tasks = varied_tasks();
    let mut pack = Unsealed::of(&export(&work(empty_store(), &tasks), Contents::Everything));
    pack.header[1] = 0;
    let store = imported(&[&pack.seal()]);
    let statuses: Vec<Status> = store.jobs().unwrap().iter().map(|job| job.status).collect();
    assert_eq!(statuses, [Status::Suspended; 6]);
    assert_eq!(answer(&store, &tasks[0]), Outcome::Suspended);
}
