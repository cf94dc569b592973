package dev.berth.cli.options

import dev.berth.message.BasicAuth
import dev.berth.message.DigestAuth
import dev.berth.message.Request

/** The credentials: those of `-u`, or else those in the URL. */
internal class AuthOptions : TransferGroup {
    private var user: Pair<String, String>? = null

    var usesDigest: Boolean = false
        private set

    override val options = listOf(
        Valued("-u --user", "user:password", "Log in to the URL's origin; asks for a missing password") {
            user = parseCredentials(it, "Password: ")
        },
        Switch("--digest", "Log in with Digest instead of Basic") { usesDigest = it },
    )

    override fun shape(request: Request.Builder) {
        val inUrl = with(request.url) { username to password }.takeIf { usesDigest && it != "" to "" }
        val (name, password) = user ?: inUrl ?: return
        request.auth(if (usesDigest) DigestAuth(name, password) else BasicAuth(name, password))
    }
}

/** The name and password in [text]. A missing password is asked for with [prompt]. */
internal fun parseCredentials(text: String, prompt: String): Pair<String, String> =
    text.substringBefore(':') to if (':' in text) text.substringAfter(':') else askForPassword(prompt)

private fun askForPassword(prompt: String): String = requireNotNull(System.console()?.readPassword(prompt)) {
    "expected user:password, since stdin and stdout are not a terminal to ask on"
}.concatToString()
