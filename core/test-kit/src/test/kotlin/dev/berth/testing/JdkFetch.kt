package dev.berth.testing

import java.net.HttpURLConnection
import java.net.Proxy
import java.net.URI
import javax.net.ssl.HttpsURLConnection
import javax.net.ssl.SSLContext

/** Opens [url] with the JDK's client, so that the kit is checked by something other than the client it serves. */
internal fun jdkOpen(url: String, context: SSLContext = TestCa.DEFAULT.clientContext()): HttpURLConnection =
    (URI(url).toURL().openConnection(Proxy.NO_PROXY) as HttpURLConnection).apply {
        connectTimeout = PATIENCE_MILLIS.toInt()
        readTimeout = PATIENCE_MILLIS.toInt()
        if (this is HttpsURLConnection) sslSocketFactory = context.socketFactory
    }

internal fun HttpURLConnection.readText(): String = inputStream.use { it.readAllBytes().decodeToString() }

internal fun HttpURLConnection.upload(text: String): HttpURLConnection = apply {
    doOutput = true
    outputStream.use { it.write(text.toByteArray()) }
}
