//! Picks a version of each package that a project needs, or says which requirements clash.

use std::fmt;

use npdatalog::{Error, Instance, npdatalog};

/// A major and a minor number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Version(u32, u32);

/// This version, or a later one with the same major number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Caret(Version);

impl Caret {
    fn allows(self, version: Version) -> bool {
        version.0 == self.0.0 && version >= self.0
    }
}

impl fmt::Display for Version {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}.{}", self.0, self.1)
    }
}

impl fmt::Display for Caret {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "^{}", self.0)
    }
}

npdatalog! {
    /// A registry and a project's requirements. Names are borrowed from the caller.
    struct Resolver<'a>;

    input release(package: &'a str, version: Version);
    input depends(package: &'a str, version: Version, on: &'a str, range: Caret);
    input wants(package: &'a str, range: Caret);

    subset install(P, V) <- release(P, V);

    range(P, R) <- (wants(P, R) | depends(_, _, P, R));
    met(P, R) <- range(P, R), install(P, V), if R.allows(V);

    /// Your project needs `P` `R`.
    wants(P, R) => met(P, R);
    /// `P` `V` needs `Q` `R`.
    install(P, V), depends(P, V, Q, R) => met(Q, R);
    /// `P` `Old` and `New` cannot both be installed.
    <- install(P, Old), install(P, New), Old < New;

    // Pass over as few newer releases as possible, and then install as little as possible.
    min count { install(P, V), release(P, Newer), Newer > V };
    min |install(P, V)|;
}

fn registry<'a>() -> Resolver<'a> {
    let mut registry = Resolver::default();
    let mut publish = |package, version, dependencies: &[(&'a str, Version)]| {
        registry.release.insert((package, version));
        for &(on, least) in dependencies {
            registry.depends.insert((package, version, on, Caret(least)));
        }
    };
    publish("tls", Version(1, 0), &[]);
    publish("tls", Version(2, 0), &[]);
    publish("log", Version(1, 0), &[]);
    publish("log", Version(1, 1), &[]);
    publish("http", Version(1, 0), &[("tls", Version(1, 0))]);
    publish("http", Version(1, 1), &[("tls", Version(2, 0))]);
    publish("web", Version(3, 0), &[("http", Version(1, 0)), ("log", Version(1, 0))]);
    publish("web", Version(4, 0), &[("http", Version(1, 1)), ("log", Version(1, 1))]);
    publish("mail", Version(1, 0), &[("tls", Version(1, 0))]);
    registry
}

#[derive(Debug, PartialEq)]
enum Resolution<'a> {
    Install(Vec<(&'a str, Version)>),
    Clash(Vec<String>),
}

fn resolve<'a>(wanted: &[(&'a str, Caret)]) -> Result<Resolution<'a>, Error> {
    let mut project = registry();
    project.wants.extend(wanted);
    if let Some(answer) = project.solve()? {
        return Ok(Resolution::Install(answer.install.iter().map(Into::into).collect()));
    }
    let instances = project.explain()?.map(|conflict| conflict.instances).unwrap_or_default();
    Ok(Resolution::Clash(instances.iter().map(Instance::sentence).collect()))
}

fn main() -> Result<(), Error> {
    let mail = ("mail", Caret(Version(1, 0)));
    for web in [Caret(Version(3, 0)), Caret(Version(4, 0))] {
        println!("With web {web} and mail {}:", mail.1);
        match resolve(&[("web", web), mail])? {
            Resolution::Install(releases) => {
                for (package, version) in releases {
                    println!("  install {package} {version}");
                }
            }
            Resolution::Clash(reasons) => {
                println!("  these cannot all hold:");
                for reason in reasons {
                    println!("  - {reason}");
                }
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The releases or the reasons, sorted, for these packages at these major versions.
    fn outcome(wanted: &[(&str, u32)]) -> Vec<String> {
        let range = |&(package, major)| (package, Caret(Version(major, 0)));
        let mut lines = match resolve(&wanted.iter().map(range).collect::<Vec<_>>()).unwrap() {
            Resolution::Install(releases) => {
                releases.iter().map(|(package, version)| format!("{package} {version}")).collect()
            }
            Resolution::Clash(reasons) => reasons,
        };
        lines.sort();
        lines
    }

    #[test]
    fn the_newest_releases_that_fit_are_chosen() {
        assert_eq!(outcome(&[("http", 1)]), ["http 1.1", "tls 2.0"]);
        assert_eq!(
            outcome(&[("web", 3), ("mail", 1)]),
            ["http 1.0", "log 1.1", "mail 1.0", "tls 1.0", "web 3.0"]
        );
        assert!(outcome(&[]).is_empty());
    }

    #[test]
    fn a_clash_names_only_the_requirements_behind_it() {
        assert_eq!(
            outcome(&[("web", 4), ("mail", 1), ("log", 1)]),
            [
                "Your project needs mail ^1.0.",
                "Your project needs web ^4.0.",
                "http 1.1 needs tls ^2.0.",
                "mail 1.0 needs tls ^1.0.",
                "tls 1.0 and 2.0 cannot both be installed.",
                "web 4.0 needs http ^1.1.",
            ]
        );
        assert_eq!(outcome(&[("tls", 3)]), ["Your project needs tls ^3.0."]);
    }
}
