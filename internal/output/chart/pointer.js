"use strict";
{
	const svgSpace = "http://www.w3.org/2000/svg";
	const make = (tag, id) => Object.assign(document.createElement(tag), {id, hidden: true});
	const [rule, tip, save] = [make("div", "rule"), make("div", "tip"), make("button", "save")];
	save.textContent = "Save as SVG";
	let pointed = null;

	const unpack = text => {
		let last = 0;
		return text.split(" ").flatMap(word => {
			const [step, count = 1] = word.split("*");
			return Array.from({length: count}, () => step === "n" ? NaN : last += Number(step));
		});
	};
	const clock = (unix, offset) => {
		const text = new Date((unix + offset) * 1000).toISOString();
		const time = text.slice(11, text.slice(17, 19) === "00" ? 16 : 19);
		return Math.abs(unix) <= 86400 ? time : text.slice(0, 10) + " " + time; // A chart by the time of day has no date.
	};

	// read returns a series' point at a time, or nothing. A dot must lie within reach of it.
	const read = ({dataset}, time, reach) => {
		const [xs, ys] = [unpack(dataset.x), unpack(dataset.y)];
		const dots = "dots" in dataset, spacing = xs.length > 1 ? xs.at(-1) - xs.at(-2) : 0;
		const distance = i => Math.abs(xs[i] - time);
		const i = dots ? ys.reduce((best, _, i) => distance(i) < distance(best) ? i : best, 0) :
			xs.findLastIndex(x => x <= time + reach / 4);
		if (dots ? distance(i) > reach : Number.isNaN(ys[i] ?? NaN) || time > xs.at(-1) + spacing + reach) {
			return [];
		}
		const spell = value => (value / 10 ** dataset.decimals).toFixed(dataset.decimals);
		const high = dataset.high ? unpack(dataset.high)[i] : ys[i];
		const text = high === ys[i] ? spell(high) : spell(ys[i]) + " to " + spell(high);
		return [{at: xs[i], dots, text: (dataset.name ? dataset.name + ": " : "") + text}];
	};

	const place = (element, left, top) => {
		element.hidden = false;
		element.style.left = scrollX + Math.max(0, Math.min(left, document.documentElement.clientWidth - element.offsetWidth)) + "px";
		element.style.top = scrollY + top + "px";
	};

	const point = event => {
		if (event.target === save) {
			return;
		}
		document.body.append(...[rule, tip, save].filter(element => !element.isConnected));
		rule.hidden = tip.hidden = save.hidden = true;
		pointed = event.target.closest?.("svg[data-frame]");
		if (!pointed) {
			return;
		}
		const [left, right, top, bottom, from, to, offset] = pointed.dataset.frame.split(" ").map(Number);
		const box = pointed.getBoundingClientRect(), zoom = box.width / pointed.viewBox.baseVal.width;
		const perPixel = (to - from) / (right - left), time = from + ((event.clientX - box.left) / zoom - left) * perPixel;
		save.hidden = false;
		place(save, box.left + right * zoom - save.offsetWidth, box.top + top * zoom);
		if (time < from - perPixel || time > to) {
			return;
		}
		const points = [...pointed.querySelectorAll("[data-x]")].flatMap(path => read(path, time, 4 * perPixel));
		const cell = event.target.dataset.shade;
		if (cell !== undefined) {
			const names = pointed.querySelectorAll(".rows text"), share = ((event.clientY - box.top) / zoom - top) / (bottom - top);
			const at = unpack(pointed.dataset.edges).findLast(edge => edge <= time) ?? from;
			points.push({at, text: names[Math.min(Math.floor(share * names.length), names.length - 1)].textContent + ": " + cell});
		}
		if (points.length === 0) {
			return;
		}
		const {at} = points.find(p => !p.dots) ?? points[0];
		const lines = points.map(p => p.text + (p.at === at ? "" : ` (${clock(p.at, offset)})`));
		tip.textContent = [clock(at, offset), pointed.getAttribute("aria-label"), ...lines].join("\n");
		place(tip, event.clientX + 14, event.clientY + 18);
		rule.style.height = (bottom - top) * zoom + "px";
		place(rule, box.left + (left + (at - from) / perPixel) * zoom, box.top + top * zoom);
	};

	// standalone returns a chart as a file, with what its page says around it as a caption.
	const standalone = svg => {
		const copy = svg.cloneNode(true), {width, height} = svg.viewBox.baseVal;
		const add = (parent, tag, attributes, text = "") => {
			const element = parent.appendChild(document.createElementNS(svgSpace, tag));
			Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
			element.textContent = text;
			return element;
		};
		const caption = [svg.closest("details")?.querySelector("summary"), svg.closest("section")?.querySelector("h2")]
			.flatMap(element => element?.textContent ?? []).join(". ");
		add(copy, "text", {x: 46, y: height + 12}, caption);
		const unlisted = svg.querySelector("tspan") ? [] : [...svg.querySelectorAll("[data-name]")];
		unlisted.forEach((path, i) => add(copy, "text", {x: 46, y: height + 27 + 15 * i, fill: path.getAttribute("stroke")},
			(path.hasAttribute("stroke-dasharray") ? "╍ " : "━ ") + path.dataset.name));
		const whole = height + 20 + 15 * unlisted.length;
		copy.prepend(add(copy, "rect", {width, height: whole, fill: "#fff"}));
		Object.entries({viewBox: `0 0 ${width} ${whole}`, width, height: whole}).forEach(([name, value]) => copy.setAttribute(name, value));
		const name = (svg.getAttribute("aria-label").replace(/ \(.*/, "") + " " + caption).replace(/[^\p{L}\p{N}]+/gu, "-");
		return {name: name.slice(0, 100).toLowerCase() + ".svg", text: new XMLSerializer().serializeToString(copy)};
	};

	save.addEventListener("click", () => {
		const file = standalone(pointed), link = document.createElement("a");
		link.href = URL.createObjectURL(new Blob([file.text], {type: "image/svg+xml"}));
		link.download = file.name;
		link.click();
	});
	document.addEventListener("pointermove", point);
	document.addEventListener("pointerdown", point);
}
