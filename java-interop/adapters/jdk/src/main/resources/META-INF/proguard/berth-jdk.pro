# Java 21 added these to HttpClient. They override it only at run time, which a shrinker may not see.
-keepclassmembers class dev.berth.jdk.BerthHttpClient {
    public void close();
    public void shutdown();
    public void shutdownNow();
    public boolean awaitTermination(java.time.Duration);
    public boolean isTerminated();
}

# It is recognised on the stack.
-keepnames class feign.http2client.Http2Client
