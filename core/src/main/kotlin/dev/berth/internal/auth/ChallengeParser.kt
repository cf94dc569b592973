package dev.berth.internal.auth

import dev.berth.internal.http.isBlank
import dev.berth.internal.http.isTokenCharacter

/**
 * Reads the fields of an authenticate header. A word with `=` is a parameter and one without starts a challenge,
 * whatever stands between them, since devices leave the commas out.
 */
internal class ChallengeParser {
    val challenges: MutableList<Challenge> = ArrayList()

    /** The parameters ahead of any scheme. */
    val unclaimed: MutableMap<String, String> = HashMap()

    private var parameters = unclaimed
    private var lastName = ""
    private var text = ""
    private var at = 0

    fun read(field: String) {
        text = field
        at = 0
        while (at < text.length) {
            val word = take(::isTokenPart).lowercase()
            if (word.isEmpty()) at++ else accept(word)
        }
    }

    private fun accept(word: String) {
        take(::isBlank)
        if (text.getOrNull(at) == '=') {
            at++
            take(::isBlank)
            parameters.putIfAbsent(word, if (text.getOrNull(at) == '"') quotedValue() else bareValue())
            lastName = word
        } else if (lastName == "qop" && word.startsWith("auth")) {
            // The rest of a list that should have been quoted.
            if (word == "auth") parameters["qop"] = word
        } else {
            parameters = HashMap()
            challenges += Challenge(word, parameters)
            lastName = ""
        }
    }

    private fun quotedValue(): String = buildString {
        at++
        while (at < text.length && text[at] != '"') {
            if (text[at] == '\\' && at + 1 < text.length) at++
            append(text[at++])
        }
        at++
    }

    /** It may have blanks in it, so it ends only at a comma or at the next parameter. */
    private fun bareValue(): String {
        val start = at
        var end: Int
        do {
            take { it != ',' && !isBlank(it) }
            end = at
            take(::isBlank)
        } while (at < text.length && text[at] != ',' && !startsParameter())
        return text.substring(start, end)
    }

    private fun startsParameter(): Boolean {
        val start = at
        take(::isTokenPart)
        take(::isBlank)
        return (text.getOrNull(at) == '=').also { at = start }
    }

    private fun isTokenPart(character: Char) = isTokenCharacter(character.code)

    private inline fun take(isWanted: (Char) -> Boolean): String {
        val start = at
        while (at < text.length && isWanted(text[at])) at++
        return text.substring(start, at)
    }
}
