package dev.berth.cli.options

/** One part of a form, as `-F` or `--form-string` describes it. */
internal class FormField(
    val name: String,
    val source: Source,
    /** The text itself, or the name of the file that has it. */
    val content: String,
    val type: String? = null,
    val fileName: String? = null,
) {
    enum class Source { TEXT, ATTACHED_FILE, TEXT_FILE }
}

internal fun literalField(argument: String): FormField {
    require('=' in argument) { "expected name=content" }
    return FormField(argument.substringBefore('='), FormField.Source.TEXT, argument.substringAfter('='))
}

/** Reads curl's `name=[@<]content[;type=...][;filename=...]`. What curl would skip with a warning is refused. */
internal class FormFieldParser(argument: String) {
    private val literal = literalField(argument)
    private var rest = literal.content
    private val source = when {
        skip("@") -> FormField.Source.ATTACHED_FILE
        skip("<") -> FormField.Source.TEXT_FILE
        else -> FormField.Source.TEXT
    }
    private val wordEnds = if (source == FormField.Source.ATTACHED_FILE) ";," else ";"

    fun parse(): FormField {
        require(!literal.content.startsWith('(')) { "nested parts are not supported; $HINT" }
        val content = word()
        var type: String? = null
        var fileName: String? = null
        while (skip(";")) {
            rest = rest.trimStart()
            when {
                skip("type=") -> type = mediaType()
                skip("filename=") -> fileName = word()
                else -> require(word().isEmpty()) { "only type= and filename= may follow a semicolon; $HINT" }
            }
        }
        require(!rest.startsWith(',')) { "give each file its own -F, or quote a name with a comma" }
        require(rest.isEmpty()) { "text follows the closing quote; $HINT" }
        return FormField(literal.name, source, content, type, fileName)
    }

    private fun skip(prefix: String): Boolean =
        rest.startsWith(prefix, ignoreCase = true).also { if (it) take(prefix.length) }

    private fun take(count: Int): String = rest.take(count).also { rest = rest.drop(count) }

    private fun word(): String {
        rest = rest.trimStart()
        val quoted = QUOTED.matchAt(rest, 0) ?: return take(rest.takeWhile { it !in wordEnds }.length).trimEnd()
        rest = rest.drop(quoted.value.length).trimStart()
        return quoted.groupValues[1].replace(ESCAPE, "$1")
    }

    /** A type keeps its own parameters, such as `;charset=utf-8`. */
    private fun mediaType(): String {
        val end = listOfNotNull(NEXT_SETTING.find(rest)?.range?.first, rest.indexOf(',').takeIf { ',' in wordEnds })
            .filter { it >= 0 }.minOrNull() ?: rest.length
        val type = take(end).trim().trimEnd(';')
        require('/' in type.substringBefore(';')) { "expected a type such as text/plain" }
        return type
    }

    private companion object {
        const val HINT = "--form-string sends text as it is"
        val QUOTED = Regex(""""((?:[^"\\]++|\\.)*+)"""", RegexOption.DOT_MATCHES_ALL)
        val ESCAPE = Regex("""\\(["\\])""")
        val NEXT_SETTING = Regex(""";\s*(filename|headers|encoder)=""", RegexOption.IGNORE_CASE)
    }
}
