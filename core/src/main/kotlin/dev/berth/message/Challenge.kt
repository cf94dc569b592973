package dev.berth.message

/** One challenge of a `WWW-Authenticate` header (RFC 9110 §11.3). Scheme and parameter names are in lower case. */
internal class Challenge(val scheme: String, val parameters: Map<String, String>)

/** Commas part both challenges and their parameters; an element starts a challenge if its first word has no `=`. */
internal fun Headers.challenges(): List<Challenge> {
    val challenges = ArrayList<Challenge>()
    var parameters = HashMap<String, String>()
    for (element in elements("WWW-Authenticate")) {
        val word = element.takeWhile { isTokenCharacter(it.code) }
        val rest = element.substring(word.length).trim()
        val parameter = if (rest.startsWith('=')) element else rest
        if (!rest.startsWith('=')) {
            parameters = HashMap()
            challenges += Challenge(word.lowercase(), parameters)
        }
        parameters.addParameter(parameter)
    }
    return challenges
}

/** A header that is all parameters, such as `Authentication-Info` (RFC 9110 §11.6.3). */
internal fun Headers.authParameters(name: String): Map<String, String> =
    HashMap<String, String>().apply { elements(name).forEach(::addParameter) }

private fun HashMap<String, String>.addParameter(text: String) {
    if ('=' in text) putIfAbsent(text.substringBefore('=').trim().lowercase(), unquote(text.substringAfter('=').trim()))
}

/** RFC 9110 §5.6.4. */
internal fun quote(text: String): String = "\"" + text.replace("\\", "\\\\").replace("\"", "\\\"") + "\""

private fun unquote(value: String): String = if (!value.startsWith('"')) {
    value
} else {
    buildString {
        var at = 1
        while (at < value.length && value[at] != '"') {
            if (value[at] == '\\' && at + 1 < value.length) at++
            append(value[at++])
        }
    }
}
