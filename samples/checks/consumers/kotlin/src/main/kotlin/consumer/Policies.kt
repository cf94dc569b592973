package consumer

import dev.berth.HttpClient
import dev.berth.message.BasicAuth
import dev.berth.message.BearerAuth
import dev.berth.message.DigestAuth
import java.util.UUID
import kotlin.time.Duration.Companion.milliseconds

/** What the client does on the caller's behalf. */
suspend fun checkPolicies(client: HttpClient, site: Site) {
    checkCookies(client, site)
    checkAuth(client, site)
    checkRedirect(client, site)
    checkRetry(client, site)
}

suspend fun checkCodings(client: HttpClient, site: Site, codings: List<String>) {
    expect(codings.joinToString(), client.get("${site.http}/header?Accept-Encoding").text())
    for (coding in codings) expect("hello", client.get("${site.http}/$coding").text())
}

// A cookie for a parent domain makes Berth read the public suffix list.
private suspend fun checkCookies(client: HttpClient, site: Site) {
    client.get("${site.http}/login")
    expect("id=7", client.get("${site.http}/header?Cookie").text())
}

private suspend fun checkAuth(client: HttpClient, site: Site) {
    val url = "${site.https}/header?Authorization"
    expect("Basic YWRhOnRpZGU=", client.get(url) { auth(BasicAuth("ada", "tide")) }.text())
    expect("Bearer fetched", client.get(url) { auth(BearerAuth { "fetched" }) }.text())
    expectPart("username=\"ada\"", client.get("${site.https}/digest") { auth(DigestAuth("ada", "tide")) }.text())
}

private suspend fun checkRedirect(client: HttpClient, site: Site) {
    val response = client.get("${site.http}/moved")
    expect(listOf(302, 200), (response.history + response).map { it.status })
}

private suspend fun checkRetry(client: HttpClient, site: Site) {
    val response = client.get("${site.http}/busy-once?${UUID.randomUUID()}") {
        maxRetries = 1
        retryDelay = 1.milliseconds
    }
    expect(200, response.status)
}
