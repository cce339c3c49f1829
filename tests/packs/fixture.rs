//! `format-1.pack`, which every release must import. It is never made again.

use combo::{Goal, ImportOptions, Learn, Mode, Status};

use crate::{stores::*, support::*};

const PACK: &[u8] = include_bytes!("format-1.pack");

#[test]
fn it_imports_answers_and_resumes() {
    for import_options in [ImportOptions::default(), verifying(None)] {
        let mut store = empty_store();
        import_with(&mut store, &[PACK], &import_options).unwrap();
        let jobs = store.jobs().unwrap();
        let answer = |job: &combo::Job| {
            let input = store.find(&job.address.into()).unwrap();
            let outcome = store.query(&input, job.mode, job.goal).unwrap();
            format!("{:.8} {} {}: {}", job.address, job.mode, job.status, shown(&outcome))
        };
        assert_eq!(
            jobs.iter().map(answer).collect::<Vec<_>>(),
            [
                r#"1124427a weak normal: "a name" (-12884901888)"#,
                "b5c1a1f9 strong normal: C (B C T)",
                "0ea5a411 strong cyclic: cyclic",
                "3af4956e weak cyclic: cyclic",
                "62aac0bd strong head: f (I a)",
                "baba8455 strong rational: L0: C f (goto L0)",
                "a0b25b67 strong suspended: suspended",
            ]
        );
        assert!(!store.rules().unwrap().is_empty());

        let suspended = jobs.last().unwrap();
        assert_eq!((suspended.status, suspended.steps), (Status::Suspended, 20));
        let (input, options) = (term(TOWER), options(Mode::Strong, Goal::Normal, Learn::Never));
        let rest = store.reduce(&input, &options).unwrap();
        assert_eq!(shown(&rest.outcome), "16");
        assert!(rest.statistics.steps() < reduce_afresh(&input, &options).statistics.steps());
    }
}
