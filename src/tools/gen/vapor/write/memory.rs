//! Objects and arrays, with the checks that a MiniJava compiler puts before their use.

use super::{Kind, Variable, Writer};

impl Writer<'_> {
    pub(super) fn allocate(&mut self, kind: Kind) -> String {
        let first = if kind == Kind::Object { ":vmt".to_owned() } else { self.elements.to_string() };
        let name = self.declare(kind);
        let bytes = 4 + 4 * self.words(kind);
        self.emit(format!("{name} = HeapAllocZ({bytes})\n[{name}] = {first}"));
        name
    }

    /// How many words follow the first.
    fn words(&self, kind: Kind) -> usize {
        if kind == Kind::Object { self.fields } else { self.elements }
    }

    pub(super) fn reference(&mut self, kind: Kind) -> String {
        self.variable(&[kind]).unwrap_or_else(|| self.allocate(kind))
    }

    /// A new block, or another name for an old one.
    pub(super) fn new_reference(&mut self) {
        let kind = self.random.pick(&[Kind::Object, Kind::Array]);
        match self.variable(&[kind]).filter(|_| self.random.percent(60)) {
            Some(old) => {
                let alias = self.declare(kind);
                self.emit(format!("{alias} = {old}"));
            }
            None => _ = self.allocate(kind),
        }
    }

    /// A reference, often after a test that it is not null.
    pub(super) fn checked(&mut self, kind: Kind) -> String {
        let reference = self.reference(kind);
        if self.random.percent(40) {
            self.require(&reference, "null pointer");
        }
        reference
    }

    fn require(&mut self, condition: &str, message: &str) {
        let name = self.label("check");
        let jumps_over = self.random.percent(75);
        self.emit(if jumps_over {
            format!("if {condition} goto :{name}\nError(\"{message}\")\n{name}:")
        } else {
            format!("if0 {condition} goto :{name}_bad\ngoto :{name}\n{name}_bad:\nError(\"{message}\")\n{name}:")
        });
    }

    pub(super) fn use_field(&mut self) {
        let object = self.checked(Kind::Object);
        let offset = 4 * self.random.within(1..=self.fields);
        self.access(&format!("[{object}+{offset}]"));
    }

    pub(super) fn use_element(&mut self) {
        let index = self.random.below(self.elements);
        self.use_element_at(&index.to_string());
    }

    fn use_element_at(&mut self, index: &str) {
        let array = self.checked(Kind::Array);
        let t = self.compute(format!("[{array}]"));
        self.emit(format!("{t} = Lt({index} {t})"));
        self.require(&t, "array index out of bounds");
        let sum = if self.random.percent(50) { format!("{t} {array}") } else { format!("{array} {t}") };
        self.emit(format!("{t} = MulS({index} 4)\n{t} = Add({sum})"));
        self.access(&format!("[{t}+4]"));
    }

    /// Reads a word, writes it, or both.
    fn access(&mut self, word: &str) {
        if self.random.percent(25) {
            let value = self.operand();
            return self.emit(format!("{word} = {value}"));
        }
        let t = self.compute(word.to_owned());
        if self.random.percent(35) {
            return self.absorb(&t);
        }
        let more = self.integer(1);
        self.emit(format!("{t} = Add({t} {more})\n{word} = {t}"));
    }

    pub(super) fn unusual_memory(&mut self) {
        let array = self.reference(Kind::Array);
        let other = self.reference(Kind::Array);
        let bytes = 4 * self.elements + 4;
        let value = match self.random.below(6) {
            0 => {
                let offset = self.random.pick(&[0, 4]);
                return self.access(&format!("[:globals+{offset}]"));
            }
            1 => {
                let end = self.compute(format!("Add({array} {bytes})"));
                return self.access(&format!("[{end} - 4]"));
            }
            2 => {
                let end = self.compute(format!("Add({array} {bytes})"));
                let last = self.compute(format!("Sub({end} 4)"));
                self.access(&format!("[{last}]"));
                format!("Lt({array} {last})")
            }
            3 => "HeapAllocZ(0)".to_owned(),
            _ => format!("Eq({array} {})", self.random.pick(&[other.as_str(), "0"])),
        };
        let value = self.compute(value);
        self.absorb(&value);
    }

    /// Instructions that end the program.
    pub(super) fn failure(&mut self) {
        if self.random.percent(40) {
            let null = self.compute("0".to_owned());
            return self.require(&null, "null pointer");
        }
        let index = self.random.pick(&[self.elements as i32, -1, 1 << 30, -i32::MAX]);
        self.use_element_at(&index.to_string());
    }

    /// An operand that depends on all that a variable holds.
    pub(super) fn digest(&mut self, Variable { name, kind }: &Variable) -> String {
        if matches!(kind, Kind::Integer | Kind::Counter) {
            return name.clone();
        }
        let sum = self.compute(format!("[{name}+4]"));
        for word in 2..=self.words(*kind) {
            let t = self.compute(format!("[{name}+{}]", 4 * word));
            self.emit(format!("{sum} = Sub({t} {sum})"));
        }
        sum
    }
}
