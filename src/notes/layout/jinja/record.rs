//! Python's objects as templates use them: attributes, methods without arguments, a text and an order.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use minijinja::value::{DynObject, Object, ObjectRepr, ValueKind};
use minijinja::{ErrorKind, State, Value};

use super::super::text;
use super::{Rendered, fault};
use crate::history::Signature;
use crate::version::Version;

#[derive(Debug, Default)]
pub struct Record {
    pub text: String,
    pub attributes: Vec<(&'static str, Value)>,
    /// Each with what it returns.
    pub methods: Vec<(&'static str, Value)>,
    pub rank: Option<Rank>,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Version(Version),
    Number(i64),
    Moment(jiff::ZonedDateTime),
}

impl From<Record> for Value {
    fn from(record: Record) -> Self {
        Self::from_object(record)
    }
}

impl Object for Record {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        self.attributes.iter().find(|(name, _)| Some(*name) == key.as_str()).map(|(_, value)| value.clone())
    }

    fn is_true(self: &Arc<Self>) -> bool {
        self.rank != Some(Rank::Number(0))
    }

    fn call_method(self: &Arc<Self>, _: &mut State, method: &str, arguments: &[Value]) -> Rendered {
        match (method, &self.rank, arguments.first().and_then(Value::as_str)) {
            ("strftime", Some(Rank::Moment(moment)), Some(format)) => {
                let zone = if moment.offset().is_zero() { "UTC" } else { "UTC%:z" };
                let others = [("%f", "%6f"), ("%Z", zone), ("%c", "%a %b %e %T %Y"), ("%x", "%D"), ("%X", "%T")];
                let format = others.iter().fold(format.to_owned(), |format, (python, own)| format.replace(python, own));
                jiff::fmt::strtime::format(&format, moment).map(Value::from).map_err(fault)
            }
            _ => self
                .methods
                .iter()
                .find(|(name, _)| *name == method)
                .map(|(_, value)| value.clone())
                .ok_or(ErrorKind::UnknownMethod.into()),
        }
    }

    fn custom_cmp(self: &Arc<Self>, other: &DynObject) -> Option<Ordering> {
        let other = other.downcast_ref::<Self>()?;
        Some(self.rank.as_ref().zip(other.rank.as_ref()).map_or_else(|| self.text.cmp(&other.text), |(a, b)| a.cmp(b)))
    }

    fn render(self: &Arc<Self>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Lets a version be compared with a text, and a level with a number.
pub fn comparable(left: Value, right: Value) -> (Value, Value) {
    let like = |value: &Value, other: &Value| {
        let rank = match other.downcast_object_ref::<Record>()?.rank.as_ref()? {
            Rank::Version(_) => Rank::Version(Version::parse_strict(value.as_str()?)?),
            Rank::Number(_) => Rank::Number(value.as_i64()?),
            Rank::Moment(_) => return None,
        };
        Some(Value::from(Record { rank: Some(rank), ..Record::default() }))
    };
    (like(&left, &right).unwrap_or(left.clone()), like(&right, &left).unwrap_or(right))
}

/// What Python's `float` makes of a value.
pub fn number(value: &Value) -> Option<f64> {
    match value.downcast_object_ref::<Record>().map(|record| &record.rank) {
        Some(Some(Rank::Number(number))) => Some(*number as f64),
        _ if value.kind() == ValueKind::Bool => Some(u8::from(value.is_true()).into()),
        _ => value.to_string().trim().parse().ok().filter(|number: &f64| number.is_finite()),
    }
}

/// A `datetime`.
pub fn moment(signature: &Signature) -> Value {
    let moment = text::moment(signature);
    let written = |format: &str| moment.strftime(format).to_string();
    let numbers = [("year", "%Y"), ("month", "%m"), ("day", "%d"), ("hour", "%H"), ("minute", "%M"), ("second", "%S")];
    let attributes =
        numbers.map(|(name, format)| (name, Value::from(written(format).parse().unwrap_or(0_i64)))).to_vec();
    let record = |text: String, methods| Record {
        text,
        attributes: attributes.clone(),
        methods,
        rank: Some(Rank::Moment(moment.clone())),
    };
    let day = record(written("%F"), vec![("isoformat", written("%F").into())]);
    let methods = vec![
        ("isoformat", written("%FT%T%:z").into()),
        ("timestamp", (signature.time as f64).into()),
        ("date", day.into()),
    ];
    record(written("%F %T%:z"), methods).into()
}
