//! The block of badges at the top of a Markdown README.

use super::Packaging;
use crate::config::Setup;
use crate::error::{Error, Place, Result};
use crate::stamp::Text;

const START: &str = "<!--- Top of README Badges (automated) --->";
const END: &str = "<!--- End of README Badges (automated) --->";
const IMAGES: &str = "https://img.shields.io";

pub fn updated(packaging: &Packaging, setup: &Setup, readme: &Text) -> Result<String> {
    let (text, badges) = (&readme.content, badges(packaging, setup));
    let line_of = |mark: &str, from: usize| {
        let mut lines = text[from..]
            .split_inclusive('\n')
            .scan(from, |at, line| Some(std::mem::replace(at, *at + line.len())..*at));
        lines.find(|span| text[span.clone()].trim() == mark)
    };
    let old = match line_of(START, 0) {
        // Without the repository's address, the block could only lose badges.
        Some(_) if packaging.repository.is_none() => return Ok(text.clone()),
        Some(start) => {
            let unclosed = || {
                let place = Place::new(&readme.path, text, start.clone());
                Error::usage("the block of badges has no end")
                    .at(place)
                    .help(format!("add the line `{END}` below the badges"))
            };
            start.start..line_of(END, start.end).ok_or_else(unclosed)?.end
        }
        None => 0..0,
    };
    let block = if badges.is_empty() { String::new() } else { format!("{START}\n{}\n{END}\n", badges.join(" ")) };
    // Front matter has to stay first.
    let opening = line_of("---", 0).filter(|line| line.start == 0);
    let top = opening
        .and_then(|line| line_of("---", line.end))
        .filter(|end| text[..end.end].ends_with('\n'))
        .map_or(0, |it| it.end);
    let rest = [&text[..old.start], &text[old.end..]].concat();
    Ok([rest.get(..top).unwrap_or_default(), &readme.adapt(&block), rest.get(top..).unwrap_or(&rest)].concat())
}

fn badges(packaging: &Packaging, setup: &Setup) -> Vec<String> {
    let name = Some(&setup.pypi_name).filter(|name| !name.is_empty());
    let page = packaging.index_page(&setup.pypi_name);
    let hosted = packaging.repository.as_ref().filter(|repository| repository.is_on_github);
    let of_index =
        |alt, image: &str, end: &str, link: Option<String>| Some((alt, format!("pypi/{image}/{}{end}", name?), link));
    let of_repository = |alt, image: &str, end: &str, page: &str| {
        hosted.map(|it| (alt, format!("github/{image}/{}{end}", it.path), Some(format!("{}/{page}", it.url))))
    };
    let circleci = hosted.filter(|_| packaging.has_circleci).map(|it| {
        let link =
            format!("https://app.circleci.com/pipelines/github/{}?branch={}&filter=all", it.path, it.default_branch);
        ("CircleCI", format!("circleci/build/github/{}", it.path), Some(link))
    });
    let license_file = packaging.license_file.as_deref().unwrap_or("LICENSE");
    let license = hosted.map(|it| format!("{}/blob/{}/{license_file}", it.url, it.default_branch));
    let open = "+sort%3Aupdated-desc+is%3Aopen";
    let all = [
        circleci,
        of_index("PyPI", "v", "", page.as_ref().map(|page| format!("{page}/"))),
        of_repository(
            "GitHub release (latest by date including pre-releases)",
            "v/release",
            "?include_prereleases",
            "",
        ),
        of_index("Versions", "pyversions", ".svg", page.clone()),
        of_index("PyPI - License", "l", "", license),
        of_repository("GitHub issues", "issues", "", &format!("issues?q=is%3Aissue{open}")),
        of_repository("GitHub pull requests", "issues-pr", "", &format!("pulls?q=is%3Apr{open}")),
    ];
    let markdown = |(alt, image, link): (&str, String, Option<String>)| {
        let image = format!("![{alt}]({IMAGES}/{image})");
        link.map_or(image.clone(), |link| format!("[{image}]({link})"))
    };
    all.into_iter().flatten().map(markdown).collect()
}
