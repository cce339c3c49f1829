//! Packs made byte by byte, from docs/packs.md alone.

use combo::Term;

pub const TEXT: u32 = 0;
pub const NODES: u32 = 1;
pub const FACTS: u32 = 2;
pub const RUNS: u32 = 3;
pub const END: u32 = 4;

pub const LEAF: u32 = 1 << 31;
pub const STEP: u8 = 0;
pub const FINISHED: u8 = 1;
pub const WEAK_FORM: u8 = 2;
pub const STRONG_FORM: u8 = 3;
pub const STRONG_CYCLE: u8 = 5;

/// A pack without its checksums.
#[derive(Clone)]
pub struct Unsealed {
    /// The format, the semantics and the number of nodes.
    pub header: [u64; 3],
    pub frames: Vec<(u32, Vec<u8>)>,
}

impl Unsealed {
    pub fn of(pack: &[u8]) -> Unsealed {
        let word = |at: usize| u32::from_le_bytes(pack[at..at + 4].try_into().unwrap());
        let (mut frames, mut at) = (Vec::new(), 64);
        while at < pack.len() {
            let end = at + 8 + word(at + 4) as usize;
            frames.push((word(at), pack[at + 8..end].to_vec()));
            at = end + 32;
        }
        Unsealed { header: [8, 16, 24].map(|at| word(at).into()), frames }
    }

    pub fn seal(&self) -> Vec<u8> {
        let mut pack = [b"combo\0pk", self.header.map(u64::to_le_bytes).as_flattened()].concat();
        pack.extend(blake3::hash(&pack).as_bytes());
        for (kind, body) in &self.frames {
            let covered = pack.len() - 32;
            pack.extend([*kind, body.len() as u32].map(u32::to_le_bytes).as_flattened());
            pack.extend(body);
            pack.extend(blake3::hash(&pack[covered..]).as_bytes());
        }
        pack
    }
}

fn list(items: &[u8], size: usize) -> Vec<u8> {
    let ending = [-(items.len() as i32), (items.len() / size) as i32].map(i32::to_le_bytes);
    [items, ending.as_flattened()].concat()
}

/// Builds a pack that says what it is told to.
#[derive(Default)]
pub struct Forge {
    pub text: Vec<u8>,
    nodes: Vec<u8>,
    facts: Vec<u8>,
    runs: Vec<u8>,
}

fn record(first: u32, second: u32, last: u8) -> Vec<u8> {
    [[first, second].map(u32::to_le_bytes).as_flattened(), &[last]].concat()
}

impl Forge {
    pub fn node(&mut self, left: u32, right: u32, flags: u8) -> u32 {
        self.nodes.extend(record(left, right, flags));
        self.nodes.len() as u32 / 9
    }

    pub fn spelled(&mut self, kind: u32, bytes: &[u8]) -> u32 {
        self.text.extend(bytes);
        self.node(LEAF | kind, bytes.len() as u32, 8)
    }

    /// A term in postfix: each letter is a leaf, and a dot applies.
    pub fn term(&mut self, postfix: &str) -> u32 {
        let mut stack = Vec::new();
        for letter in postfix.chars() {
            let node = match "IKDTWUBCSF".find(letter) {
                Some(builtin) => self.node(LEAF | 1, builtin as u32, 8),
                None if letter != '.' => self.spelled(4, &[letter as u8]),
                None => {
                    let parts = stack.split_off(stack.len() - 2);
                    self.node(parts[0], parts[1], 8)
                }
            };
            stack.push(node);
        }
        stack[0]
    }

    pub fn fact(&mut self, term: &str, kind: u8, target: &str) -> &mut Forge {
        let (term, target) =
            (self.term(term), if target.is_empty() { 0 } else { self.term(target) });
        self.facts.extend(record(term, target, kind));
        self
    }

    /// A strong run, with its goal and status, that gives the address of `named`. Its counts and
    /// times are absurd.
    pub fn run(&mut self, term: &str, named: &Term, [goal, status]: [u8; 2]) -> &mut Forge {
        let term = self.term(term);
        self.runs.extend(term.to_le_bytes().iter().chain(named.address().as_bytes()));
        self.runs.extend([1, goal, status]);
        self.runs
            .extend([u64::MAX, u64::MAX, 1 << 60, u64::MAX].map(u64::to_le_bytes).as_flattened());
        self.runs.extend([1, 0, 0, 0, 0].iter().chain(b"\x1b[2Jjob\xff"));
        self
    }

    pub fn unsealed(&self) -> Unsealed {
        let frames = vec![
            (TEXT, self.text.clone()),
            (NODES, list(&self.nodes, 9)),
            (FACTS, list(&self.facts, 9)),
            (RUNS, list(&self.runs, 84)),
            (END, Vec::new()),
        ];
        Unsealed { header: [1, 1, self.nodes.len() as u64 / 9], frames }
    }

    pub fn seal(&self) -> Vec<u8> {
        self.unsealed().seal()
    }
}

/// A term, a kind and a target.
pub type Fact = (&'static str, u8, &'static str);

pub fn claiming(facts: &[Fact]) -> Vec<u8> {
    let mut forge = Forge::default();
    facts.iter().for_each(|&(term, kind, target)| _ = forge.fact(term, kind, target));
    forge.seal()
}
