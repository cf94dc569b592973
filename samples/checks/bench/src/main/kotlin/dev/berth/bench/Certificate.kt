package dev.berth.bench

import java.nio.file.Files
import java.security.KeyStore
import java.util.Base64

private const val ALIAS = "bench"
private const val PASSWORD = "throwaway"

/** A self-signed certificate for the loopback address, made for one run. */
internal class Certificate {
    private val folder = Files.createTempDirectory("berth-bench-").toFile().apply { deleteOnExit() }
    private val file = folder.resolve("keys.p12").apply { deleteOnExit() }

    /** These make it a JVM's default trust, so that every client verifies it in its usual way. */
    val jvmFlags = listOf("-Djavax.net.ssl.trustStore=$file", "-Djavax.net.ssl.trustStorePassword=$PASSWORD")

    /** The certificate and its key. */
    val pem: String

    init {
        val options = "-genkeypair -alias $ALIAS -keyalg EC -dname CN=$ALIAS -ext san=ip:$LOOPBACK -storepass $PASSWORD"
        outputOf(listOf(jdkProgram("keytool")) + options.split(" ") + listOf("-keystore", "$file"))
        val store = KeyStore.getInstance(file, PASSWORD.toCharArray())
        pem = block("CERTIFICATE", store.getCertificate(ALIAS).encoded) +
            block("PRIVATE KEY", store.getKey(ALIAS, PASSWORD.toCharArray()).encoded)
    }

    private fun block(label: String, bytes: ByteArray) =
        "-----BEGIN $label-----\n${Base64.getMimeEncoder().encodeToString(bytes)}\n-----END $label-----\n"
}
