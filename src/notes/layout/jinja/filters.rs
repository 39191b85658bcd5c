//! The filters for links and text.

use minijinja::value::{Kwargs, Rest};
use minijinja::{Environment, Value};

use super::super::{Pages, Site, text};
use super::collections::List;
use super::{Rendered, fault, read_text};
use crate::commits::convention::sort_numerically;
use crate::config::ForgeChoice;

pub fn add(environment: &mut Environment, pages: &Pages) {
    add_links(environment, &pages.archive.site);
    let index_site = pages.archive.index_site.clone();
    environment.add_filter(
        "create_pypi_url",
        move |name: String, version: Option<String>, options: Kwargs| -> Rendered<String> {
            let version = version.or(options.get("version")?).unwrap_or_default();
            let link = |site: &String| {
                format!("{}/project/{}/{}", site.trim_end_matches('/'), name.trim_matches(['/', ' ']), version.trim())
            };
            Ok(index_site.as_ref().map(link).unwrap_or_default().trim_end_matches('/').to_owned())
        },
    );
    let (read, directory) = (pages.archive.read.clone(), pages.directory.to_owned());
    environment.add_filter("read_file", move |path: String| -> Rendered<String> {
        let file = read_text(&read, &directory, &path).map_err(|error| fault(error.message))?;
        Ok(file.map(|file| file.content).unwrap_or_default())
    });
    environment.add_filter("convert_md_to_rst", |markdown: String| text::markdown_to_rst(&markdown));
    environment.add_filter(
        "autofit_text_width",
        |words: String, width: Option<usize>, indent: Option<usize>, options: Kwargs| -> Rendered<String> {
            let (width, indent) = (width.or(options.get("maxwidth")?), indent.or(options.get("indent_size")?));
            Ok(text::wrapped(&words, width.unwrap_or(100), indent.unwrap_or(0)))
        },
    );
    environment.add_filter(
        "sort_numerically",
        |items: Value, reverse: Option<bool>, hex: Option<bool>, options: Kwargs| -> Rendered {
            let mut items: Vec<String> = items.try_iter()?.map(|item| item.to_string()).collect();
            let (reverse, hex) = (reverse.or(options.get("reverse")?), hex.or(options.get("allow_hex")?));
            sort_numerically(&mut items, reverse.unwrap_or(false), hex.unwrap_or(false));
            Ok(List::of(items))
        },
    );
}

fn add_links(environment: &mut Environment, site: &Site) {
    type Link = fn(&Site, &str) -> String;
    let simple: [(&str, Link); 6] = [
        ("commit_hash_url", Site::commit),
        ("issue_url", Site::issue),
        ("pull_request_url", Site::request),
        ("merge_request_url", Site::request),
        ("create_release_url", |site, tag| site.release(tag.trim())),
        ("format_w_official_vcs_name", |site, words| {
            let field = ["%s", "{}", "{vcs_name}"].into_iter().find(|field| words.contains(field));
            field.map_or(words.to_owned(), |field| words.replace(field, site.forge_name()))
        }),
    ];
    for (name, link) in simple {
        let site = site.clone();
        environment.add_filter(name, move |value: Value| link(&site, &value.to_string()));
    }
    for (name, link) in [("create_server_url", Site::on_server as Link), ("create_repo_url", Site::in_repository)] {
        let site = site.clone();
        environment.add_filter(name, move |path: String, given: Rest<Value>, options: Kwargs| -> Rendered<String> {
            // The server's address takes a user's name first, which no changelog should hold.
            let mut given = given.iter().skip(usize::from(name == "create_server_url")).map(|it| it.as_str());
            let mut url = link(&site, &path);
            for (part, mark) in [("query", '?'), ("fragment", '#')] {
                url.extend(given.next().flatten().or(options.get(part)?).map(|text| format!("{mark}{text}")));
            }
            Ok(url)
        });
    }
    if site.forge != ForgeChoice::Gitea {
        let site = site.clone();
        environment.add_filter(
            "compare_url",
            move |from: Value, to: Option<Value>, options: Kwargs| -> Rendered<String> {
                let to = to.map_or_else(|| options.get("to_rev"), Ok)?;
                Ok(site.compare(&from.to_string(), &to.to_string()))
            },
        );
    }
}
