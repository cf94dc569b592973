package dev.berth.cli.options

import dev.berth.message.Request
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

/** Curl's timeouts: a long one for connecting, and no other unless asked for. */
internal class TimeoutOptions : TransferGroup {
    private var whole: Duration? = null
    private var connecting: Duration? = null

    override val options = listOf(
        Valued("-m --max-time", "seconds", "The longest that a transfer may take") { whole = parseSeconds(it) },
        Valued("--connect-timeout", "seconds", "The longest that connecting may take (default 300)") {
            connecting = parseSeconds(it)
        },
    )

    override fun shape(request: Request.Builder) {
        request.timeout = whole ?: Duration.INFINITE
        request.connectTimeout = connecting ?: 300.seconds
        request.readTimeout = Duration.INFINITE
        request.writeTimeout = Duration.INFINITE
    }
}
