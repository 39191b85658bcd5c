//! Python's lists and dictionaries, which templates change in place.

use std::ptr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use minijinja::value::{Enumerator, Kwargs, Object, ObjectRepr, ValueKind, from_args};
use minijinja::{ErrorKind, State, Value};

use super::record::comparable;
use super::{Rendered, fault};
use crate::limits::{self, TEMPLATE_ITEMS};

#[derive(Debug)]
pub struct List(Mutex<Vec<Value>>);

/// In the order of insertion.
#[derive(Debug)]
pub struct Dict {
    pairs: Mutex<Vec<(Value, Value)>>,
    /// A key that it lacks gives an empty list.
    has_default: bool,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn is_same(a: &Value, b: &Value) -> bool {
    let (a, b) = comparable(a.clone(), b.clone());
    a == b
}

/// The engine does not count what these collections hold. Comparing or printing one would never end if it held itself,
/// nor soon if each level held the one below twice.
fn check_content(holder: *const (), values: &[Value]) -> Rendered<()> {
    let (mut level, mut count) = (values.to_vec(), 0);
    for _ in 0..limits::NESTING {
        let mut below = Vec::new();
        for value in level {
            let (list, dict) = (value.downcast_object_ref::<List>(), value.downcast_object_ref::<Dict>());
            if list.is_some_and(|it| ptr::addr_eq(it, holder)) || dict.is_some_and(|it| ptr::addr_eq(it, holder)) {
                return Err(fault("a collection cannot hold itself"));
            }
            match dict {
                Some(dict) => below.extend(dict.pairs().into_iter().flat_map(|(key, value)| [key, value])),
                None if value.kind() == ValueKind::Seq => below.extend(value.try_iter()?.take(TEMPLATE_ITEMS + 1)),
                None => {}
            }
            check_count(count + below.len())?;
        }
        if below.is_empty() {
            return Ok(());
        }
        count += below.len();
        level = below;
    }
    Err(fault(format!("collections are nested more than {} deep", limits::NESTING)))
}

fn check_count(items: usize) -> Rendered<()> {
    if items > TEMPLATE_ITEMS {
        Err(fault(format!("a collection has more than {TEMPLATE_ITEMS} items")))
    } else {
        Ok(())
    }
}

/// What a template writes in brackets or braces.
pub fn literal(collection: Value) -> Rendered {
    check_content(ptr::null(), std::slice::from_ref(&collection)).map(|()| collection)
}

impl List {
    pub fn of<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Value {
        Value::from_object(Self(Mutex::new(items.into_iter().map(Into::into).collect())))
    }

    fn items(&self) -> Vec<Value> {
        locked(&self.0).clone()
    }

    fn place(&self, index: i64) -> usize {
        let length = locked(&self.0).len();
        usize::try_from(index).unwrap_or_else(|_| length.saturating_sub(index.unsigned_abs() as usize)).min(length)
    }
}

impl Object for List {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Seq
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        locked(&self.0).get(key.as_usize()?).cloned()
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Seq(locked(&self.0).len())
    }

    fn call_method(self: &Arc<Self>, state: &mut State, method: &str, arguments: &[Value]) -> Rendered {
        if ["append", "extend", "insert"].contains(&method) {
            check_content(Arc::as_ptr(self).cast(), arguments)?;
        }
        let mut items = match (method, arguments) {
            ("append", [item]) => {
                locked(&self.0).push(item.clone());
                return Ok(().into());
            }
            ("pop", [] | [_]) => {
                let place = self.place(arguments.first().and_then(Value::as_i64).unwrap_or(-1));
                let mut items = locked(&self.0);
                return if place < items.len() {
                    Ok(items.remove(place))
                } else {
                    Err(fault("the list has no such item"))
                };
            }
            ("extend" | "insert" | "remove" | "clear" | "reverse" | "sort", _) => self.items(),
            _ => return Err(ErrorKind::UnknownMethod.into()),
        };
        match (method, arguments) {
            ("extend", [more]) => items.extend(more.try_iter()?.take(TEMPLATE_ITEMS + 1)),
            ("insert", [index, item]) => items.insert(self.place(index.as_i64().unwrap_or(0)), item.clone()),
            ("remove", [item]) => _ = items.remove(position(&items, item)?),
            ("clear", []) => items.clear(),
            ("reverse", []) => items.reverse(),
            ("sort", _) => {
                let (options,): (Kwargs,) = from_args(arguments)?;
                let options =
                    [("case_sensitive", true), ("reverse", options.get::<Option<bool>>("reverse")?.unwrap_or(false))];
                let options = Kwargs::from_iter(options.map(|(name, is_on)| (name, Value::from(is_on))));
                items = minijinja::filters::sort(state, items.into(), options)?.try_iter()?.collect();
            }
            _ => return Err(fault(format!("`{method}` takes other arguments"))),
        }
        check_count(items.len())?;
        *locked(&self.0) = items;
        Ok(().into())
    }
}

fn position(items: &[Value], item: &Value) -> Rendered<usize> {
    items.iter().position(|own| is_same(own, item)).ok_or_else(|| fault("the list has no such item"))
}

impl Dict {
    pub fn of<K: Into<Value>>(pairs: impl IntoIterator<Item = (K, Value)>) -> Value {
        Self::with_default(pairs, false)
    }

    pub fn with_default<K: Into<Value>>(pairs: impl IntoIterator<Item = (K, Value)>, has_default: bool) -> Value {
        Value::from_object(Self {
            pairs: Mutex::new(pairs.into_iter().map(|(key, value)| (key.into(), value)).collect()),
            has_default,
        })
    }

    fn stored(&self, key: &Value) -> Option<Value> {
        self.place(key).map(|place| locked(&self.pairs)[place].1.clone())
    }

    pub fn copy_of(table: &Value) -> Value {
        Self::of(table.as_object().and_then(|table| table.try_iter_pairs()).into_iter().flatten())
    }

    fn pairs(&self) -> Vec<(Value, Value)> {
        locked(&self.pairs).clone()
    }

    fn place(&self, key: &Value) -> Option<usize> {
        locked(&self.pairs).iter().position(|(own, _)| own == key)
    }

    fn set(&self, key: Value, value: Value) -> Rendered<()> {
        check_content(ptr::from_ref(self).cast(), &[key.clone(), value.clone()])?;
        match self.place(&key) {
            Some(place) => locked(&self.pairs)[place].1 = value,
            None => locked(&self.pairs).push((key, value)),
        }
        Ok(())
    }
}

impl Object for Dict {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        self.stored(key).or_else(|| self.has_default.then(|| List::of::<Value>([])))
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::KeyValueIter(Box::new(self.pairs().into_iter()))
    }

    fn call_method(self: &Arc<Self>, _: &mut State, method: &str, arguments: &[Value]) -> Rendered {
        let default = || arguments.get(1).cloned().unwrap_or(().into());
        Ok(match (method, arguments) {
            ("items", []) => List::of(self.pairs()),
            ("keys", []) => List::of(self.pairs().into_iter().map(|(key, _)| key)),
            ("values", []) => List::of(self.pairs().into_iter().map(|(_, value)| value)),
            ("copy", []) => Self::of(self.pairs()),
            ("get", [key, ..]) => self.stored(key).unwrap_or_else(default),
            ("setdefault", [key, ..]) => match self.stored(key) {
                Some(value) => value,
                None => self.set(key.clone(), default()).map(|()| default())?,
            },
            ("pop", [key, ..]) => self.place(key).map_or_else(default, |place| locked(&self.pairs).remove(place).1),
            ("update", _) => {
                let pairs = arguments.iter().filter_map(|table| table.as_object()?.try_iter_pairs()).flatten();
                pairs.collect::<Vec<_>>().into_iter().try_for_each(|(key, value)| self.set(key, value))?.into()
            }
            _ => return Err(ErrorKind::UnknownMethod.into()),
        })
    }
}

/// The methods of any sequence or map.
pub fn call(state: &mut State, value: &Value, method: &str, arguments: &[Value]) -> Rendered {
    let is_sequence = matches!(value.kind(), ValueKind::Seq | ValueKind::Iterable);
    match (method, arguments) {
        ("index", [item]) if is_sequence => position(&value.try_iter()?.collect::<Vec<_>>(), item).map(Value::from),
        ("copy", []) if is_sequence => Ok(List::of(value.try_iter()?)),
        _ => minijinja_contrib::pycompat::unknown_method_callback(state, value, method, arguments),
    }
}

/// Python's `in`.
pub fn contains(state: &mut State, item: Value, holder: Value) -> Rendered<bool> {
    match (holder.downcast_object_ref::<Dict>(), holder.kind()) {
        (Some(dict), _) => Ok(dict.place(&item).is_some()),
        (_, ValueKind::Seq | ValueKind::Iterable) => Ok(holder.try_iter()?.any(|own| is_same(&own, &item))),
        _ => state.perform_test("in", &[item, holder]),
    }
}

/// What a variable keeps: a slice, a sum or a filter's result becomes a list that can be changed.
pub fn kept(value: Value) -> Rendered {
    let is_fixed = value.kind() == ValueKind::Iterable || value.downcast_object_ref::<Vec<Value>>().is_some();
    if value.as_str().is_some_and(|text| text.len() > 2 * limits::FILE_BYTES) {
        return Err(fault(format!("a variable holds more than {} MiB", (2 * limits::FILE_BYTES) >> 20)));
    }
    let Some(items) = is_fixed.then(|| value.try_iter()).transpose()? else { return Ok(value) };
    let items: Vec<Value> = items.take(TEMPLATE_ITEMS + 1).collect();
    check_count(items.len()).map(|()| List::of(items))
}
