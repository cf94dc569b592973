package dev.berth.cli.options

import dev.berth.cli.io.Console
import dev.berth.cli.io.InputFiles
import dev.berth.cookie.MemoryCookieJar

/** The URLs between two `--next`, and their options. */
internal class Section(
    console: Console,
    files: InputFiles,
    jar: Lazy<MemoryCookieJar>,
    environment: Map<String, String>,
) {
    val targets = TargetOptions()
    val response = ResponseOptions()
    val writeOut = WriteOutOptions(console)
    val retries = RetryOptions()
    private val headers = HeaderOptions(console)
    private val auth = AuthOptions()
    private val data = DataOptions(console, headers)
    private val form = FormOptions(files, headers)
    private val redirects = RedirectOptions()
    private val proxies = ProxyOptions(environment)
    val uploads = UploadOptions(console, files) { auth.usesDigest || retries.limit > 0 }
    val cookies = CookieOptions(console, jar, headers)
    val method = MethodOptions(redirects, auth) { data.isBody || form.isGiven }

    /** Every group, in the order in which they shape a request and appear in the help. */
    val groups: List<TransferGroup> = listOf(
        targets,
        method,
        headers,
        RefererOptions(headers),
        data,
        form,
        uploads,
        cookies,
        auth,
        response,
        writeOut,
        redirects,
        retries,
        TimeoutOptions(),
        proxies,
        SocketOptions(),
        ResolveOptions(proxies),
        TlsOptions(),
        CertificateOptions(),
        VersionOptions(),
    )

    val includesHeads: Boolean get() = response.includesHeads || method.isHead

    /** Whether its requests change nothing, so that they may overlap in a pipeline. */
    val onlyReads: Boolean
        get() = (method.named ?: "GET") in setOf("GET", "HEAD") && !data.isBody && !form.isGiven && uploads.count == 0

    fun check() {
        groups.forEach { it.check() }
        require(uploads.count <= targets.count) { "There are more files to upload than URLs" }
        val purposes = listOfNotNull(
            "--continue-at".takeIf { targets.resumes },
            "--head".takeIf { method.isHead },
            "--form".takeIf { form.isGiven },
            "--upload-file".takeIf { uploads.count > 0 },
            "request data".takeIf { data.isBody },
        )
        require(purposes.size < 2) { "${purposes[0]} cannot go with ${purposes[1]}" }
        if (targets.resumes) {
            require(!includesHeads) { "--continue-at cannot go with --include; -v shows the heads" }
            require(!response.keepsErrorBody) { "--continue-at cannot go with --fail-with-body" }
            require((method.named ?: "GET") == "GET") { "--continue-at can resume only a GET" }
        }
    }
}
