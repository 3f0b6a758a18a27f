//! Which pointers of one function may lead to old memory.
//!
//! A value has a node for each `*` or `[]` of its type: an `int**` p has one for p and one for `*p`. A node is old if
//! a path leads to it from [`OLD`]. All structs of one type share the nodes of their fields.

use rustc_hash::FxHashMap;

use crate::lang::c0::ast::types::{Shape, Ty, Types};
use crate::lang::c0::syntax::Symbol;
use crate::source::nesting;

pub type Node = usize;

const OLD: Node = 0;

/// How many `*` and `[]` of a type are followed, so that a value stays small.
const MAX_LEVELS: usize = 16;

/// A value that is no pointer or array has no node and no struct, and neither has `NULL`.
#[derive(Clone, Default)]
pub struct Value {
    /// Outermost first.
    pub nodes: Vec<Node>,
    /// The struct type that it leads to in the end.
    target: Option<Ty>,
}

impl Value {
    /// What it points to.
    pub fn content(mut self) -> Self {
        if !self.nodes.is_empty() {
            self.nodes.remove(0);
        }
        self
    }

    /// The address of a place that holds this value, in the block that `whole` leads to.
    pub fn address_in(mut self, whole: &Self) -> Self {
        self.nodes.splice(..0, whole.nodes.first().copied());
        self
    }
}

/// The nodes of one struct type.
#[derive(Clone, Copy)]
struct Struct {
    /// Old if a parameter's type leads to this one. Then every field is old.
    in_parameter: Node,
    /// Old if some field leads to old memory.
    holds_old: Node,
}

pub struct Graph<'p> {
    types: &'p Types,
    edges: Vec<Vec<Node>>,
    structs: FxHashMap<Ty, Struct>,
    fields: FxHashMap<(Ty, Symbol), Value>,
}

impl<'p> Graph<'p> {
    pub fn new(types: &'p Types) -> Self {
        Self { types, edges: vec![Vec::new()], structs: FxHashMap::default(), fields: FxHashMap::default() }
    }

    fn node(&mut self) -> Node {
        self.edges.push(Vec::new());
        self.edges.len() - 1
    }

    /// A value that is old only if something old is linked to it.
    pub fn fresh(&mut self, mut ty: Ty) -> Value {
        let mut nodes = Vec::new();
        while let Shape::Pointer(content) | Shape::Array(content) = self.types.shape(ty)
            && nodes.len() < MAX_LEVELS
        {
            nodes.push(self.node());
            ty = content;
        }
        Value { nodes, target: self.types.definition(ty).map(|_| ty) }
    }

    pub fn old(&mut self, ty: Ty) -> Value {
        let value = self.fresh(ty);
        self.edges[OLD].extend(&value.nodes);
        value
    }

    pub fn parameter(&mut self, ty: Ty) -> Value {
        let value = self.old(ty);
        if let Some(target) = value.target {
            let node = self.struct_nodes(target).in_parameter;
            self.edges[OLD].push(node);
        }
        value
    }

    pub fn field(&mut self, whole: Ty, name: Symbol) -> Value {
        self.struct_nodes(whole);
        self.fields.get(&(whole, name)).cloned().unwrap_or_default()
    }

    fn struct_nodes(&mut self, ty: Ty) -> Struct {
        if let Some(&known) = self.structs.get(&ty) {
            return known;
        }
        let outer = Struct { in_parameter: self.node(), holds_old: self.node() };
        self.structs.insert(ty, outer);
        for (&name, field) in self.types.definition(ty).iter().flat_map(|definition| &definition.fields) {
            let value = self.fresh(field.ty);
            for &node in &value.nodes {
                self.edges[outer.in_parameter].push(node);
                self.edges[node].push(outer.holds_old);
            }
            if let Some(target) = value.target {
                let inner = nesting::ensure_stack(|| self.struct_nodes(target));
                self.edges[outer.in_parameter].push(inner.in_parameter);
                self.edges[inner.holds_old].push(outer.holds_old);
            }
            self.fields.insert((ty, name), value);
        }
        outer
    }

    /// One value is assigned to the other, so they are aliases: each is old if the other is.
    pub fn link(&mut self, first: &Value, second: &Value) {
        for (&a, &b) in first.nodes.iter().zip(&second.nodes) {
            self.edges[a].push(b);
            self.edges[b].push(a);
        }
    }

    /// The value of `?:`, which is old if a branch is. It leaves the branches as they are.
    pub fn either(&mut self, first: &Value, second: &Value) -> Value {
        let levels = first.nodes.len().max(second.nodes.len());
        let nodes: Vec<Node> = (0..levels).map(|_| self.node()).collect();
        for branch in [first, second] {
            for (&from, &to) in branch.nodes.iter().zip(&nodes) {
                self.edges[from].push(to);
            }
        }
        Value { nodes, target: first.target.or(second.target) }
    }

    /// A node that is old if any of these values leads to old memory, by any path.
    pub fn any_leads_to_old(&mut self, values: &[Value]) -> Node {
        let any = self.node();
        for value in values {
            let through_fields = value.target.map(|target| self.struct_nodes(target).holds_old);
            for &node in value.nodes.iter().chain(&through_fields) {
                self.edges[node].push(any);
            }
        }
        any
    }

    /// For each node, whether it is old.
    pub fn solve(&self) -> Vec<bool> {
        let mut is_old = vec![false; self.edges.len()];
        let mut next = vec![OLD];
        while let Some(node) = next.pop() {
            if !std::mem::replace(&mut is_old[node], true) {
                next.extend(&self.edges[node]);
            }
        }
        is_old
    }
}
