"""Small random Kconfig files. A symbol depends only on earlier ones, and selects later ones."""

import random


class RandomKconfig:
    def __init__(self, seed, tool):
        self._random, self._tool = random.Random(seed), tool
        self._is_ancient = tool == "busybox"  # which has no tristate, imply or `visible if`
        self.domains, self.prompted, self._usable, self._numbers = {}, set(), [], []
        self._names = [f"S{at}" for at in range(5)]
        self.choices = []
        lines = []
        if not self._is_ancient and self._maybe(0.7):
            keyword = "option modules" if tool == "u-boot" else "modules"
            lines += ["config MODULES", '\tbool "modules"', f"\t{keyword}"]
            self.domains["MODULES"] = "ny"
            self.prompted.add("MODULES")
        while self._names:
            lines += self._block()
        self.text = "\n".join(lines) + "\n"

    def _maybe(self, odds):
        return self._random.random() < odds

    def _pick(self, *options):
        return self._random.choice(options)

    def _expression(self, depth=2):
        if depth and self._maybe(0.35):
            a, b = self._expression(depth - 1), self._expression(depth - 1)
            return self._pick(f"({a} && {b})", f"({a} || {b})", f"!({a})")
        relations = ["=", "!="] + ["<", ">=", ">", "<="] * (not self._is_ancient)
        if self._numbers and self._maybe(0.3):
            other = self._pick("3", "7", "0x7", '"a"', '""', *self._numbers)
            return f"{self._pick(*self._numbers)} {self._pick(*relations)} {other}"
        if not self._usable or self._maybe(0.1):
            return self._pick("y", "n", "UNDEFINED", *"m" * 2 * (not self._is_ancient))
        name = self._pick(*self._usable)
        if self._maybe(0.2):
            other = self._pick(*self.domains[name], *self._usable)
            relation = self._pick(*relations)
            # Linux 6.12's tool crashes on `A != y` for a bool, or reads memory at random.
            if (self._tool, relation, other, self.domains[name]) != ("linux-6.12", "!=", "y", "ny"):
                return f"{name} {relation} {other}"
        return self._pick(name, name, f"!{name}")

    def _condition(self, odds=0.4):
        return f" if {self._expression()}" if self._maybe(odds) else ""

    def _dependencies(self):
        return [f"\tdepends on {self._expression()}" for _ in range(self._pick(0, 0, 1, 1, 2))]

    def _type(self):
        return "bool" if self._is_ancient else self._pick("bool", "tristate")

    def _block(self):
        draw = self._random.random()
        if draw < 0.1:
            return [f"if {self._expression()}", *self._some(), "endif"]
        if draw < 0.2:
            head = ['menu "A menu"', *self._dependencies()]
            # Under `visible if m` without modules, the tool writes the title of an empty menu.
            if not self._is_ancient and self._maybe(0.5) and "m" not in (x := self._expression()):
                head.insert(1, f"\tvisible if {x}")
            return [*head, *self._some(), "endmenu"]
        if draw < 0.25:
            return ['comment "A remark"', *self._dependencies()]
        if draw < 0.4 and len(self._numbers) < 3:
            return self._number()
        if draw < 0.55 and len(self._names) > 1:
            return self._choice()
        return self._switch()

    def _some(self):
        return [x for _ in range(self._pick(1, 2)) if self._names for x in self._block()]

    def _switch(self):
        name, kind, lines = self._names.pop(0), self._type(), []
        for _ in range(self._pick(1, 1, 1, 2)):
            lines += [f"config {name}", f"\t{kind}", *self._dependencies()]
            if self._maybe(0.65):
                lines.append(f'\tprompt "about {name}"{self._condition()}')
                self.prompted.add(name)
            for _ in range(self._pick(0, 1, 2)):
                lines.append(f"\tdefault {self._expression(1)}{self._condition()}")
            lines += self._pulls()
        self._enter(name, kind)
        return lines

    def _pulls(self):
        words = ["select"] + ["imply"] * (not self._is_ancient)
        return [
            f"\t{self._pick(*words)} {target}{self._condition()}"
            for target in self._names
            if self._maybe(0.25)
        ]

    def _enter(self, name, kind):
        self.domains[name] = "ny" if kind == "bool" else "nmy"
        self._usable.append(name)

    def _choice(self):
        has_modes = self._tool != "linux-6.12"
        kind = self._type() if has_modes else "bool"
        members = [self._names.pop(0) for _ in range(min(len(self._names), self._pick(2, 3)))]
        kinds = [kind, *(self._type() if kind == "tristate" else kind for _ in members[1:])]
        lines = ["choice", f'\tprompt "A choice"{self._condition()}', *self._dependencies()]
        lines += ["\toptional"] * (has_modes and self._maybe(0.3))
        lines += [f"\tdefault {x}{self._condition()}" for x in members[::-1] if self._maybe(0.4)]
        for name, own in zip(members, kinds, strict=True):
            lines += [f"config {name}", f'\t{own} "about {name}"{self._condition(0.3)}']
            lines += [*self._dependencies()[:1], *self._pulls()]
            if self._tool == "u-boot" and self._maybe(0.2):
                lines.append(f"\tdefault y{self._condition()}")
        for name, own in zip(members, kinds, strict=True):
            self._enter(name, own)
        self.prompted.update(members)
        self.choices.append(members)
        return [*lines, "endchoice"]

    def _number(self):
        name, kind = f"N{len(self._numbers)}", self._pick("int", "hex", "string")
        values = {"int": ["3", "7", "12"], "hex": ["0x3", "0x7", "0xc"]}
        values["string"] = ['"a"', '"7"', r'"say \"b\\\""']
        lines = [f"config {name}", f"\t{kind}", *self._dependencies()]
        if self._maybe(0.5):
            lines.append(f'\tprompt "about {name}"{self._condition()}')
        for _ in range(self._pick(0, 1, 2)):
            lines.append(f"\tdefault {self._pick(*values[kind])}{self._condition(0.7)}")
        if self._is_ancient:  # or it would ask for ever, and write a 0 that it does not compare
            lines.append(f"\tdefault {values[kind][0]}")
            lines = [line for line in lines if "depends" not in line]
        for _ in range(self._pick(0, 1, 2) * (kind != "string")):
            low = self._pick(*values[kind][:2])
            lines.append(f"\trange {low} {self._pick(*values[kind][1:])}{self._condition()}")
        self._numbers.append(name)
        return lines
