package consumer

import dev.berth.HttpClient
import dev.berth.message.HttpVersion
import dev.berth.message.Response

private const val FIRST_JAVA_WITH_UNIX_SOCKETS = 16

/** Cleartext, TLS with either version of HTTP, and a Unix socket. */
suspend fun checkTransports(client: HttpClient, site: Site) {
    expectHello(HttpVersion.HTTP_1_1, client.get("${site.http}/plain"))
    expectHello(HttpVersion.HTTP_2, client.get("${site.https}/plain"))
    expectHello(HttpVersion.HTTP_1_1, client.get("${site.https}/plain") { maxVersion = HttpVersion.HTTP_1_1 })
    if (Runtime.version().feature() < FIRST_JAVA_WITH_UNIX_SOCKETS) return
    expectHello(HttpVersion.HTTP_1_1, client.get("http://localhost/plain") { unixSocket = site.socket })
}

private fun expectHello(version: HttpVersion, response: Response) {
    expect(version, response.version)
    expect("hello", response.text())
}
