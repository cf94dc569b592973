package dev.berth.internal.url

/**
 * An encoded path in which `{name}` stands for a value. A URL escapes the braces, and keeps this beside its path, so
 * that a brace which came escaped, or as part of a value, is never taken for one of the template's.
 */
internal class PathTemplate(private val text: String) {
    /** [path], which begins with this template's, with the braces as they were written. */
    fun restoreIn(path: String): String = text + restOf(path)

    /** How metrics name [path]. What was appended to the template is not told, since it may be anything. */
    fun labelOf(path: String): String = if (restOf(path).isEmpty()) text else text.removeSuffix("/") + "/*"

    /** [path] with all of [values] in their places. */
    fun fill(path: String, values: Map<String, String>): String {
        val unused = values.keys.toMutableSet()
        val unfilled = ArrayList<String>()
        val filled = PLACEHOLDER.replace(text) { placeholder ->
            val name = unescape(placeholder.groupValues[1]).also { unused -= it }
            values[name]?.let(::escape) ?: "".also { unfilled += name }
        }
        require(unused.isEmpty()) { "The URL's path has no {${unused.first()}}" }
        require(unfilled.isEmpty()) { "The URL's path has {${unfilled.first()}}, and path was given no value for it" }
        return filled + restOf(path)
    }

    private fun restOf(path: String) = path.drop(escape(text, UrlCharacters.path).length)

    private companion object {
        val PLACEHOLDER = Regex("""\{([^{}/]+)\}""")
    }
}
