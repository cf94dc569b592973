package dev.berth.cli.options

import dev.berth.message.Request

/** Which responses are accepted, and what is shown of them. */
internal class ResponseOptions : TransferGroup {
    private var decodes = false
    private var maxSize: Long? = null

    var includesHeads: Boolean = false
        private set

    var failsOnError: Boolean = false
        private set

    var keepsErrorBody: Boolean = false
        private set

    var dumpFile: String? = null
        private set

    override val options = listOf(
        Switch("-i --include", "Show each response head before the body") { includesHeads = it },
        Valued("-D --dump-header", "file", "Write each response head to a file, or - for stdout") {
            require(it.isNotEmpty()) { "the file name is empty" }
            dumpFile = it
        },
        Switch("-f --fail", "Fail with no body on a status of 400 or more") { failOnError(it, keepsBody = false) },
        Switch("--fail-with-body", "As --fail, but write the body") { failOnError(it, keepsBody = true) },
        Switch("--compressed", "Ask for a compressed body, and decode it") { decodes = it },
        Valued("--max-filesize", "size", "The largest body after decoding, such as 5000 or 20M") { text ->
            maxSize = parseSize(text).takeIf { it > 0 }
        },
    )

    override fun shape(request: Request.Builder) {
        request.decompress = decodes
        request.maxBodyBytes = maxSize
    }

    private fun failOnError(isOn: Boolean, keepsBody: Boolean) {
        failsOnError = isOn
        keepsErrorBody = keepsBody
    }
}
