package dev.berth.cli.options

import dev.berth.message.Request

/** Whether redirects are followed, and how far. */
internal class RedirectOptions : TransferGroup {
    private var limit = DEFAULT_LIMIT

    var areFollowed: Boolean = false
        private set

    override val options = listOf(
        Switch("-L --location", "Follow redirects") { areFollowed = it },
        Valued("--max-redirs", "count", "The most redirects (default $DEFAULT_LIMIT; -1 for no limit)") {
            limit = parseCount(it, least = -1)
        },
    )

    override fun shape(request: Request.Builder) {
        request.followRedirects = areFollowed
        request.maxRedirects = if (limit < 0) Int.MAX_VALUE else limit
        // As curl does; credentials still stay with their origin.
        request.allowInsecureRedirects = true
    }

    private companion object {
        const val DEFAULT_LIMIT = 50
    }
}
