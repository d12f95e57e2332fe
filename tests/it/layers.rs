//! The shape of the source: imports point one way, and only the front ends touch the process.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The code of each module, without comments and unit tests, by its path, such as `check::lint`.
fn modules() -> BTreeMap<String, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut modules = BTreeMap::new();
    let mut paths = vec![root.clone()];
    while let Some(path) = paths.pop() {
        if let Ok(entries) = path.read_dir() {
            paths.extend(entries.map(|entry| entry.unwrap().path()));
            continue;
        }
        let name = path
            .strip_prefix(&root)
            .unwrap()
            .to_str()
            .unwrap()
            .replace(['/', '\\'], "::");
        let Some(name) = name.strip_suffix(".rs") else {
            continue;
        };
        if ["lib", "main"].contains(&name) || name.ends_with("::tests") {
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let lines: Vec<_> = code
            .lines()
            .filter(|line| !line.trim().starts_with("//"))
            .collect();
        modules.insert(name.trim_end_matches("::mod").to_owned(), lines.join("\n"));
    }
    modules
}

/// Every path from `crate` or `super` in a module's code, made absolute. `a::{b, c}` is two paths.
fn paths(module: &str, code: &str) -> Vec<String> {
    let parent = module
        .rsplit_once("::")
        .map_or(String::new(), |(parent, _)| format!("{parent}::"));
    let code = code.replace("super::", &format!("crate::{parent}"));
    let is_in_path = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
    let mut paths = Vec::new();
    for rest in code.split("crate::").skip(1) {
        let (stem, rest) = rest.split_at(rest.find(|c| !is_in_path(c)).unwrap_or(rest.len()));
        match rest.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
            Some((list, _)) => {
                paths.extend(list.split(',').map(|name| format!("{stem}{}", name.trim())))
            }
            None => paths.push(stem.to_owned()),
        }
    }
    paths
}

/// For each module, the modules whose files it names.
fn imports() -> BTreeMap<String, BTreeSet<String>> {
    let modules = modules();
    let file_of = |mut path: String| {
        while !modules.contains_key(&path) {
            path.truncate(path.rfind("::")?);
        }
        Some(path)
    };
    let imported = |name, code| paths(name, code).into_iter().filter_map(file_of).collect();
    modules
        .iter()
        .map(|(name, code)| (name.clone(), imported(name, code)))
        .collect()
}

#[test]
fn no_module_imports_a_later_one() {
    let page = include_str!("../../book/src/architecture.md");
    let rows = page.lines().filter(|line| line.starts_with("| `"));
    let order: Vec<_> = rows
        .flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2))
        .collect();
    let place = |module: &str| {
        let top = module.split("::").next().unwrap();
        order
            .iter()
            .position(|name| *name == top)
            .unwrap_or_else(|| panic!("the table lacks {top}"))
    };
    for (module, imported) in imports() {
        for other in imported {
            assert!(place(&other) <= place(&module), "{module} imports {other}");
        }
    }
}

/// A folder's files may use the items of its `mod.rs`, which in turn puts them together.
#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut imports = imports();
    for (module, imported) in &mut imports {
        imported.retain(|other| other != module && !module.starts_with(&format!("{other}::")));
    }
    assert!(imports.values().map(BTreeSet::len).sum::<usize>() > 500);
    // A file on a circle both imports another on it and is imported by one.
    loop {
        let before = imports.clone();
        imports.retain(|module, imported| {
            imported.retain(|other| before.contains_key(other));
            !imported.is_empty() && before.values().any(|others| others.contains(module))
        });
        if imports == before {
            break;
        }
    }
    assert!(imports.is_empty(), "{imports:?}");
}

#[test]
fn the_library_leaves_the_process_alone() {
    let effects = [
        "print!",
        "println!",
        "io::stdin",
        "io::stdout",
        "io::stderr",
        "process::",
        "Instant",
        "std::fs",
        "std::thread",
    ];
    let exceptions = [
        ("support::disk", "std::fs"),
        ("support::pool", "std::thread"),
    ];
    for (module, code) in modules() {
        if module.starts_with("front") || module == "fuzz" {
            continue;
        }
        for effect in effects {
            assert!(
                !code.contains(effect) || exceptions.contains(&(&module, effect)),
                "{module} has `{effect}`"
            );
        }
    }
}
