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
            user = it.substringBefore(':') to if (':' in it) it.substringAfter(':') else askForPassword()
        },
        Switch("--digest", "Log in with Digest instead of Basic") { usesDigest = it },
    )

    override fun shape(request: Request.Builder) {
        val inUrl = with(request.url) { username to password }.takeIf { usesDigest && it != "" to "" }
        val (name, password) = user ?: inUrl ?: return
        request.auth(if (usesDigest) DigestAuth(name, password) else BasicAuth(name, password))
    }

    private fun askForPassword(): String = requireNotNull(System.console()?.readPassword("Password: ")) {
        "expected user:password, since stdin and stdout are not a terminal to ask on"
    }.concatToString()
}
