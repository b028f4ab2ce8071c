//! What the words of a heading mean.

use super::{folded, letters};
use Term::*;
use std::sync::OnceLock;

const MOST_TERMS: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Term {
    Time,
    Counter,
    /// Samples per second.
    Rate,
    /// The time between samples.
    Step,
    Unit,
    Force,
    /// Words that say nothing more, as in `cutting force` and `x axis`.
    Filler,
    Frequency,
    AngularFrequency,
    Response,
    Real,
    Imaginary,
    Magnitude,
    Phase,
    Coherence,
    Hammer,
    Motion,
    Speed,
    Wear,
    Edge,
    Life,
    Mean,
    Load,
    Axis,
    /// Heads a row that sums up the others.
    Total,
    Thrust,
    Torque,
    Tachometer,
    /// The three forces of turning.
    FeedForce,
    CuttingForce,
    PassiveForce,
}

/// Case, accents, spaces and signs do not count. A word that ends in `*` may go on.
#[rustfmt::skip]
const HEADINGS: &[(Term, &str)] = &[
    (Time, "time times timestamp datetime epoch seconds zeit zeitstempel uhrzeit temps horodatage tiempo marcadetiempo"),
    (Time, "schnittzeit eingriffszeit bearbeitungszeit durée tempo czas 시간 시각 타임스탬프 時間 時刻 タイムスタンプ 时间 时刻 时间戳 時間戳 время"),
    (Counter, "index idx sample samples samplenumber sampleno sampleindex scan no nr n num number point points count"),
    (Counter, "counter row unnamed0 nummer numéro échantillon muestra 번호 순번 番号 序号 序號 编号"),
    (Rate, "fs sr rate samplerate samplingrate samplefrequency samplingfrequency samplefreq samplingfreq scanrate sampling"),
    (Rate, "abtastrate abtastfrequenz messrate fréquencedéchantillonnage frecuenciademuestreo tasademuestreo"),
    (Rate, "샘플링주파수 샘플링속도 샘플링레이트 サンプリング周波数 サンプリングレート 采样率 采样频率 取樣率 取樣頻率 採樣率 採樣頻率"),
    (Step, "dt deltat tinterval timestep sampleinterval samplinginterval sampleperiod samplingperiod sampling abtastintervall"),
    (Step, "périodedéchantillonnage intervalodemuestreo 샘플링간격 샘플링주기 サンプリング間隔 サンプリング周期 采样间隔 取樣間隔"),
    (Unit, "unit units einheit einheiten unité unités unidad unidades 단위 単位 单位 單位"),
    (Force, "f force forces kraft kräfte schnittkraft zerspankraft effort fuerza força forza"),
    (Force, "절삭력 힘 분력 하중 力 分力 切削抵抗 荷重 сила"),
    (Filler, "cutting milling flank tool elapsed relative rel absolute unix utc total axis direction dir component in"),
    (Filler, "along on the of komponente composante selon suivant componente del 성분 成分 分量 の 的"),
    (Filler, "achse richtung relativ axe de en coupe écoulé eje dirección corte transcurrido"),
    (Filler, "축 방향 절삭 경과 軸 轴 方向 向 切削 铣削 銑削 経過 经过 經過 相对"),
    (Frequency, "freq* frecuencia 주파수 진동수 周波数 振動数 频率 頻率 частота"),
    (AngularFrequency, "omega ω angular kreisfrequenz pulsation 각주파수 각진동수 角周波数 角振動数 角频率 角頻率 圆频率"),
    (Response, "h g frf tf receptance compliance accelerance inertance mobility nachgiebigkeit 전달함수 伝達関数 频响"),
    (Real, "re hre reh real* reel* reell* 실수 実部 実数 实部 實部"),
    (Imaginary, "im him imh imag* 허수 虚部 虚数 虛部"),
    (Magnitude, "mag* amp* abs* modul* gain db betrag 크기 진폭 振幅 大きさ ゲイン 幅值 幅度"),
    (Phase, "phase* déphasage desfase phi angle arg winkel fase ángulo 위상 位相 相位 相角"),
    (Coherence, "coh* kohärenz 코히런스 기여도 コヒーレンス 相干"),
    (Hammer, "hammer* impact* impulshammer marteau martillo 해머 망치 ハンマ 力锤 力鎚 锤"),
    (Motion, "acc* disp* veloc* response vib* beschleunigung* aceleración déplacement desplazamiento"),
    (Motion, "가속도 변위 加速度 変位 位移"),
    (Speed, "speed vc v schnittgeschwindigkeit geschwindigkeit vitesse velocidad 속도 速度 周速"),
    (Wear, "wear vb vbb vbmax vbbmax verschleiß* freiflächenverschleiß usure desgaste 마모 摩耗 磨损 磨損 磨耗"),
    (Edge, "edge flute tooth insert schneide zahn arête dent filo diente 날 刃 齿"),
    (Life, "life lifetime toollife standzeit vie vida 수명 寿命 壽命 耐用度"),
    (Mean, "mean avg average mittel* moy* media promedio 평균 平均"),
    (Load, "load last charge carga 하중 荷重 载荷 載荷"),
    (Axis, "axis direction achse richtung axe eje dirección 축 방향 軸 轴 方向"),
    (Total, "total totals sum summe gesamt somme suma min max sd std stdev median 합계 合計 合计 总计"),
    (Thrust, "thrust thrustforce vorschubkraft poussée empuje 추력 スラスト 推力 轴向力 軸向力"),
    (Torque, "mz md mc torque drehmoment couple par 토크 トルク 扭矩 转矩 轉矩"),
    (Tachometer, "tach* taco* encoder 타코 タコ 转速 轉速"),
    (FeedForce, "ff feedforce vorschubkraft effortdavance fuerzadeavance 이송분력 送り分力 进给力 進給力"),
    (CuttingForce, "fc cuttingforce maincuttingforce schnittkraft effortdecoupe fuerzadecorte 주분력 主分力 主切削力"),
    (PassiveForce, "fp passiveforce passivkraft effortdepénétration fuerzapasiva 배분력 背分力 背向力"),
];
const AXES: [char; 3] = ['x', 'y', 'z'];
const LONGEST: usize = 96;

pub(super) fn spellings() -> impl Iterator<Item = &'static str> {
    HEADINGS.iter().flat_map(|(_, words)| words.split(' ')).map(|word| word.trim_end_matches('*'))
}

/// Each word, folded, and whether it may go on.
fn entries(term: Term) -> &'static [(String, bool)] {
    static BY_TERM: [OnceLock<Vec<(String, bool)>>; MOST_TERMS] = [const { OnceLock::new() }; _];
    BY_TERM[term as usize].get_or_init(|| {
        let words = HEADINGS.iter().filter(|(own, _)| *own == term).flat_map(|(_, words)| words.split(' '));
        words.map(|word| (letters(word), word.ends_with('*'))).collect()
    })
}

/// Folded. A word also ends where letters meet digits or another script, and within `realPart`.
pub(crate) fn words(text: &str) -> Vec<String> {
    let class = |letter: char| (letter.is_numeric(), letter >= '\u{1100}');
    let letters: Vec<char> = super::normal(text).chars().take(4 * LONGEST).collect();
    let is_joined = |&a: &char, &b: &char| class(a) == class(b) && !(a.is_lowercase() && b.is_uppercase());
    let words = letters.split(|letter| !letter.is_alphanumeric()).flat_map(|run| run.chunk_by(is_joined));
    words.map(|word| folded(&String::from_iter(word))).collect()
}

/// Whether any word of `text` has this meaning. Chinese, Japanese and Korean are written without spaces.
pub(crate) fn has(term: Term, text: &str) -> bool {
    words(text).iter().any(|word| {
        entries(term).iter().any(|(entry, goes_on)| match entry.starts_with(|letter| letter >= '\u{1100}') {
            true => word.contains(entry),
            false => word == entry || (*goes_on && word.starts_with(entry)),
        })
    })
}

/// The same, also within a run of letters, as in `tipaccel`.
pub(crate) fn has_within(term: Term, text: &str) -> bool {
    let run = letters(text);
    has(term, text) || entries(term).iter().any(|(entry, goes_on)| (*goes_on || entry.len() > 4) && run.contains(entry))
}

/// Whether the whole of `text` is one word with this meaning.
pub(crate) fn is(term: Term, text: &str) -> bool {
    let text = letters(text);
    entries(term).iter().any(|(entry, _)| *entry == text)
}

/// `None` unless `key` is nothing but fillers and words for `term`; then whether it has one of those.
fn consists_of(term: Term, key: &str) -> Option<bool> {
    let mut reached = [None; LONGEST + 1];
    reached[0] = Some(false);
    for at in 0..key.len().min(LONGEST) {
        let Some(has_term) = reached[at] else { continue };
        for own in [term, Filler] {
            for (entry, _) in entries(own).iter().filter(|(entry, _)| key[at..].starts_with(entry)) {
                if let Some(end) = reached.get_mut(at + entry.len()) {
                    *end = (*end).max(Some(has_term || own == term));
                }
            }
        }
    }
    *reached.get(key.len())?
}

/// Whether a name with no unit can only mean time.
pub(crate) fn is_time(bare: &str) -> bool {
    consists_of(Time, letters(bare).trim_end_matches(|letter: char| letter.is_ascii_digit())) == Some(true)
}

/// 0, 1 or 2 for a name with no unit such as `Fx`, `Kraft Y` or `Z方向`, and whether it says that it is a force.
pub(crate) fn axis(bare: &str) -> Option<(usize, bool)> {
    let key = letters(bare);
    key.match_indices(AXES).take(4).filter(|_| !is(Counter, &key)).find_map(|(at, letter)| {
        let is_force = consists_of(Force, &key[..at])? | consists_of(Force, &key[at + 1..])?;
        Some((AXES.iter().position(|&axis| letter.starts_with(axis))?, is_force))
    })
}

/// The same, only for a force.
pub(crate) fn force_axis(bare: &str) -> Option<usize> {
    axis(bare).filter(|&(_, is_force)| is_force).map(|(axis, _)| axis)
}

/// The one force that stands among other words, as in `Dyno Fx raw` and `Force on the table, X`.
pub(crate) fn force_axis_among(name: &str) -> Option<usize> {
    let name = folded(name);
    let words: Vec<&str> = name.split(|letter: char| !letter.is_alphanumeric()).take(12).collect();
    let runs = words.windows(1).chain(words.windows(2));
    let mut axes: Vec<usize> = runs.filter_map(|run| force_axis(&run.concat())).collect();
    if has(Force, &name) {
        axes.extend(self::words(&name).iter().filter(|word| word.len() == 1).filter_map(|word| Some(axis(word)?.0)));
    }
    axes.first().copied().filter(|first| axes.iter().all(|axis| axis == first))
}

/// A word without the one or two axes that end or start it, as in `hxx`, `rey` and `yyimag`, and those axes.
pub(crate) fn without_axes(word: &str) -> Option<(&str, Vec<usize>)> {
    let terms = [Response, Real, Imaginary, Magnitude, Phase];
    let is_known = |rest: &str| ["", "f", "a", "φ"].contains(&rest) || terms.iter().any(|&term| is(term, rest));
    let cuts = [2, 1].into_iter().flat_map(|count| {
        let at_end = word.len().checked_sub(count).and_then(|at| word.split_at_checked(at));
        [at_end, word.split_at_checked(count).map(|(axes, rest)| (rest, axes))]
    });
    cuts.flatten().filter(|_| word != "hz").find_map(|(rest, axes)| {
        let axes: Option<Vec<usize>> = axes.chars().map(|letter| AXES.iter().position(|&own| own == letter)).collect();
        Some((rest, axes.filter(|_| is_known(rest))?))
    })
}

/// The axes of the response and of the hit, as in `XX`, `Hyy`, `Y direction` or `X/Fy`.
pub(crate) fn directions(text: &str) -> Option<[usize; 2]> {
    match words(text).iter().filter_map(|word| without_axes(word)).flat_map(|(_, axes)| axes).collect::<Vec<_>>()[..] {
        [axis] => Some([axis; 2]),
        [response, hit] => Some([response, hit]),
        _ => None,
    }
}
