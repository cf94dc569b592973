package dev.berth.cli.options

import dev.berth.ClientSettings
import dev.berth.cli.io.ExitCode
import dev.berth.cli.io.rejectingAs
import dev.berth.message.Url
import java.nio.file.Path

/** Which servers are trusted. */
internal class TlsOptions : TransferGroup {
    private var isInsecure = false
    private var rootsFile: String? = null

    override val options = listOf(
        Switch("-k --insecure", "Accept any certificate for any host") { isInsecure = it },
        Valued("--cacert", "file", "Trust the certificates in this file, and no others") { rootsFile = it },
    )

    override fun connectionSettings(url: Url): ConnectionSettings? =
        if (isInsecure) TrustAll else rootsFile?.let(::TrustRoots)

    private data object TrustAll : ConnectionSettings {
        override fun applyTo(client: ClientSettings) = client.tls { insecureSkipVerification = true }
    }

    private data class TrustRoots(val file: String) : ConnectionSettings {
        override fun applyTo(client: ClientSettings) =
            rejectingAs(ExitCode.BAD_CA_FILE) { client.tls { trust(Path.of(file)) } }
    }
}
