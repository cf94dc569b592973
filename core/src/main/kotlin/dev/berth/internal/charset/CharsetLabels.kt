package dev.berth.internal.charset

import dev.berth.internal.bytes.isAscii
import java.nio.charset.Charset

/** The charset that reads text labelled [label], by the WHATWG Encoding standard or else by the platform's names. */
internal fun charsetForLabel(label: String): Charset? {
    // Nearly every label is this one, which need not wait for the table.
    if (label.equals("utf-8", ignoreCase = true)) return Charsets.UTF_8
    return when (val encoding = encodingForLabel(label)) {
        // A browser blanks the "replacement" encodings to stop script injection. Here that would only lose the text.
        null, "replacement" -> platformCharset(label.trim(::isAsciiWhitespace))

        else -> singleByteCharset(encoding)
            ?: platformNames(encoding).firstNotNullOfOrNull(::platformCharset)
            ?: platformCharset(encoding)
    }
}

/** WHATWG Encoding §4.2, "get an encoding": its name in that standard. */
internal fun encodingForLabel(label: String): String? =
    if (label.isAscii()) CharsetLabels.encodings[label.trim(::isAsciiWhitespace).lowercase()] else null

internal fun platformCharset(name: String): Charset? = runCatching { Charset.forName(name) }.getOrNull()

internal fun isAsciiWhitespace(char: Char): Boolean = char in " \t\n\r\u000C"

/** Where the web's encoding has another name on a platform, or is wider than its namesake there. Best first. */
private fun platformNames(encoding: String): List<String> = when (encoding) {
    "GBK" -> listOf("GB18030")
    "Big5" -> listOf("Big5-HKSCS")
    "EUC-JP" -> listOf("x-eucJP-Open")
    "EUC-KR" -> listOf("windows-949")
    "Shift_JIS" -> listOf("windows-31j")
    "ISO-8859-8-I" -> listOf("ISO-8859-8")
    "windows-874" -> listOf("windows-874", "TIS-620")
    "macintosh" -> listOf("x-MacRoman")
    "x-mac-cyrillic" -> listOf("x-MacUkraine")
    else -> emptyList()
}

private object CharsetLabels {
    val encodings = HashMap<String, String>()

    init {
        add("UTF-8", "utf8 unicode-1-1-utf-8 unicode11utf8 unicode20utf8 x-unicode20utf8")
        add("UTF-16LE", "utf-16 ucs-2 iso-10646-ucs-2 unicode csunicode unicodefeff")
        add("UTF-16BE", "unicodefffe")

        for (page in 1250..1258) add("windows-$page", "cp$page x-cp$page")
        add("windows-1252", "${iso(1, 1987, 100)} ${latin(1)} ascii us-ascii ansi_x3.4-1968 cp819 ibm819")
        add("windows-1254", "${iso(9, 1989, 148)} ${latin(5)}")
        add("windows-874", "${iso(11)} tis-620 dos-874")

        add("ISO-8859-2", "${iso(2, 1987, 101)} ${latin(2)}")
        add("ISO-8859-3", "${iso(3, 1988, 109)} ${latin(3)}")
        add("ISO-8859-4", "${iso(4, 1988, 110)} ${latin(4)}")
        add("ISO-8859-5", "${iso(5, 1988, 144)} ${script("cyrillic")}")
        add("ISO-8859-6", "${iso(6, 1987, 127)} ${script("arabic")} ${bidi(6, 'e')} ${bidi(6, 'i')} asmo-708 ecma-114")
        add("ISO-8859-7", "${iso(7, 1987, 126)} ${script("greek")} greek8 sun_eu_greek elot_928 ecma-118")
        add("ISO-8859-8", "${iso(8, 1988, 138)} ${script("hebrew")} ${bidi(8, 'e')} visual")
        add("ISO-8859-8-I", "${bidi(8, 'i')} logical")
        add("ISO-8859-10", "${iso(10)} ${latin(6)} iso-ir-157")
        for (part in 13..14) add("ISO-8859-$part", iso(part))
        add("ISO-8859-15", "${iso(15)} iso_8859-15 l9 csisolatin9")
        add("ISO-8859-16")

        add("IBM866", "866 cp866 csibm866")
        add("KOI8-R", "koi koi8 koi8_r cskoi8r")
        add("KOI8-U", "koi8-ru")
        add("macintosh", "mac x-mac-roman csmacintosh")
        add("x-mac-cyrillic", "x-mac-ukrainian")

        add("GBK", "x-gbk gb2312 gb_2312 gb_2312-80 csgb2312 chinese iso-ir-58 csiso58gb231280")
        add("gb18030")
        add("Big5", "big5-hkscs cn-big5 x-x-big5 csbig5")
        add("EUC-JP", "x-euc-jp cseucpkdfmtjapanese")
        add("ISO-2022-JP", "csiso2022jp")
        add("Shift_JIS", "shift-jis sjis x-sjis csshiftjis windows-31j ms932 ms_kanji")
        add("EUC-KR", "cseuckr windows-949 korean iso-ir-149")
        add("EUC-KR", "ksc5601 ksc_5601 ks_c_5601-1987 ks_c_5601-1989 csksc56011987")

        add("replacement", "iso-2022-kr csiso2022kr iso-2022-cn iso-2022-cn-ext hz-gb-2312")
        add("x-user-defined")
    }

    private fun add(encoding: String, aliases: String = "") {
        for (label in "${encoding.lowercase()} $aliases".trim().split(' ')) encodings[label] = encoding
    }

    private fun iso(part: Int) = "iso-8859-$part iso8859-$part iso8859$part"

    private fun iso(part: Int, year: Int, registration: Int) =
        "${iso(part)} iso_8859-$part iso_8859-$part:$year iso-ir-$registration"

    private fun latin(number: Int) = "l$number latin$number csisolatin$number"

    private fun script(name: String) = "$name csisolatin$name"

    private fun bidi(part: Int, mode: Char) = "iso-8859-$part-$mode csiso8859$part$mode"
}
