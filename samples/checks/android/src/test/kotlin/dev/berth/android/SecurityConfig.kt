package dev.berth.android

import android.content.ContextWrapper
import android.content.pm.ApplicationInfo
import android.content.res.Resources
import android.content.res.XmlResourceParser
import android.os.Build
import android.security.net.config.NetworkSecurityConfigProvider
import android.util.Xml
import com.android.org.conscrypt.ct.CTLogInfo
import com.android.org.conscrypt.ct.CTLogStoreImpl
import dev.berth.android.jvm.RemoteServer
import libcore.net.NetworkSecurityPolicy
import org.junit.rules.ExternalResource
import org.robolectric.util.ReflectionHelpers
import org.xmlpull.v1.XmlPullParser
import java.io.InputStream
import java.lang.reflect.Proxy
import java.security.Security

/**
 * Installs [xml] as the app's network security configuration, by the call that Android makes when an app starts.
 * In it, `@raw/root` is the authority of [RemoteServer]. Android's trust manager works only with Conscrypt.
 */
class SecurityConfig(private val xml: String) : ExternalResource() {
    private val formerPolicy = NetworkSecurityPolicy.getInstance()

    override fun before() {
        // The built-in logs for Certificate Transparency need Android's native code, and no test turns that on.
        ReflectionHelpers.setStaticField(CTLogStoreImpl::class.java, "defaultFallbackLogs", emptyArray<CTLogInfo>())
        NetworkSecurityConfigProvider.install(App())
    }

    override fun after() {
        Security.removeProvider(NetworkSecurityConfigProvider().name)
        NetworkSecurityPolicy.setInstance(formerPolicy)
    }

    private inner class App : ContextWrapper(null) {
        override fun getApplicationInfo() = ApplicationInfo().apply {
            targetSdkVersion = Build.VERSION.SDK_INT
            networkSecurityConfigRes = CONFIG_ID
        }

        override fun getResources() = object : Resources(javaClass.classLoader) {
            override fun getResourceEntryName(id: Int) = "network_security_config"

            override fun getXml(id: Int) = parserOf(xml)

            override fun openRawResource(id: Int): InputStream = RemoteServer.rootPem.byteInputStream()
        }
    }
}

private const val CONFIG_ID = 1
private const val ROOT_ID = 2

/** Android reads resources as its build tools have compiled them. This offers plain text through the same interface. */
private fun parserOf(xml: String): XmlResourceParser {
    val parser = Xml.newPullParser().apply { setInput(xml.reader()) }
    val attributes = Xml.asAttributeSet(parser)
    val type = XmlResourceParser::class.java
    return Proxy.newProxyInstance(type.classLoader, arrayOf(type)) { _, method, arguments ->
        when {
            method.name == "close" -> Unit
            method.name == "getAttributeResourceValue" -> ROOT_ID
            method.declaringClass == XmlPullParser::class.java -> method.invoke(parser, *arguments.orEmpty())
            else -> method.invoke(attributes, *arguments.orEmpty())
        }
    } as XmlResourceParser
}
