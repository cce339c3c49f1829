//! The code map in docs/architecture.md gives the order in which folders may import each other.

use std::{
    fs,
    path::{Path, PathBuf},
};

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match path.file_stem() {
        Some(name) if name == "tests" => Vec::new(),
        _ if path.is_dir() => entries(&path).flat_map(sources).collect(),
        _ => vec![path],
    }
}

/// The first name in each path from `crate`, outside comments and tests. rustfmt gives each path of
/// a long `use crate::{` a line of its own, with one indent.
fn imports(source: &str) -> Vec<&str> {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let (mut paths, mut is_in_list) = (Vec::new(), false);
    for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
        match line.split_once("crate::") {
            Some((_, "{")) => is_in_list = true,
            Some((_, rest)) if rest.starts_with('{') => paths.extend(rest[1..].split(", ")),
            Some(_) => paths.extend(line.split("crate::").skip(1)),
            None if line == "};" => is_in_list = false,
            None => paths.extend(line.strip_prefix("    ").filter(|_| is_in_list)),
        }
    }
    paths.into_iter().filter_map(|path| Some(path.split_once("::")?.0)).collect()
}

#[test]
fn a_folder_imports_only_those_above_it_in_the_code_map() {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = fs::read_to_string(project.join("docs/architecture.md")).unwrap();
    let order: Vec<&str> = (page.lines())
        .filter_map(|line| Some(line.strip_prefix("| `src/")?.split_once("/`")?.0))
        .collect();
    for folder in entries(&project.join("src")).filter(|path| path.is_dir()) {
        let row = order.iter().position(|name| folder.ends_with(name));
        let below = &order[row.unwrap_or_else(|| panic!("the code map lacks {folder:?}")) + 1..];
        for file in sources(folder) {
            for name in imports(&fs::read_to_string(&file).unwrap()) {
                assert!(!below.contains(&name), "{file:?} imports {name}/");
            }
        }
    }
}

#[test]
fn imports_are_found_in_each_form() {
    let source = "use crate::a::A;\nuse crate::{b::B, c::C};\nuse crate::{\n    d::{D, E},\n};\n\
                  // crate::f::F\nfn g() {\n    h::i(crate::j::J);\n}\n";
    assert_eq!(imports(source), ["a", "b", "c", "d", "j"]);
}

/// What a file's code, outside comments and tests, names of a system.
fn system_names(source: &str) -> Vec<String> {
    const ANYWHERE: [&str; 11] = [
        "rustix",
        "memmap2",
        "libc::",
        "tempfile",
        "web_time",
        "target_os",
        "target_arch",
        "target_family",
        "target_vendor",
        "(unix)",
        "(windows)",
    ];
    const IN_STD: [&str; 9] =
        ["arch", "env", "fs", "net", "os", "process", "thread", "Instant", "SystemTime"];
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: String = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    // A `use` ends at its semicolon, and any other path at the first character that no path has.
    let uses = code.split("use std::").skip(1).filter_map(|rest| rest.split(';').next());
    let paths = (code.split("std::").skip(1))
        .filter_map(|rest| rest.split(|c| !is_in_name(c) && c != ':').next());
    let in_std = uses.chain(paths).flat_map(|path| path.split(|c| !is_in_name(c)));
    let mut names: Vec<String> = (in_std.filter(|name| IN_STD.contains(name)))
        .chain(ANYWHERE.into_iter().filter(|name| code.contains(name)))
        .map(str::to_owned)
        .collect();
    names.sort();
    names.dedup();
    names
}

#[test]
fn only_the_platform_names_a_system() {
    let library = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = entries(&library).filter(|path| !path.ends_with("platform")).flat_map(sources);
    let named = files.map(|file| (system_names(&fs::read_to_string(&file).unwrap()), file));
    let named: Vec<_> = named.filter(|(names, _)| !names.is_empty()).collect();
    assert!(named.is_empty(), "these must go through src/platform: {named:#?}");
}

#[test]
fn a_system_is_found_in_each_form() {
    let source = "use std::{\n    fs::File,\n    time::{Duration, Instant},\n};\n// std::env\n\
                  #[cfg(unix)]\nfn f() { std::thread::yield_now(); std::mem::take(process) }\n";
    assert_eq!(system_names(source), ["(unix)", "Instant", "fs", "thread"]);
}
