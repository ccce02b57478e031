; Samples with derivatives, a discard, and exports to two targets, of which the last says "done".
target triple = "amdgcn--amdpal"

define amdgpu_ps void @shade(<8 x i32> inreg %image, <4 x i32> inreg %sampler, float %u, float %v) {
  %far.u = fadd float %u, 0.25
  %far.v = fmul float %v, 0.5
  %near = call <4 x float> @llvm.amdgcn.image.sample.2d.v4f32.f32(i32 15, float %u, float %v, <8 x i32> %image, <4 x i32> %sampler, i1 false, i32 0, i32 0)
  %far = call <4 x float> @llvm.amdgcn.image.sample.2d.v4f32.f32(i32 15, float %far.u, float %far.v, <8 x i32> %image, <4 x i32> %sampler, i1 false, i32 0, i32 0)
  %alpha = extractelement <4 x float> %near, i32 3
  %visible = fcmp ogt float %alpha, 0.0
  call void @llvm.amdgcn.kill(i1 %visible)
  %colour = fmul <4 x float> %near, %far
  %glow = fsub <4 x float> %near, %far
  %r = extractelement <4 x float> %colour, i32 0
  %g = extractelement <4 x float> %colour, i32 1
  %b = extractelement <4 x float> %colour, i32 2
  %x = extractelement <4 x float> %glow, i32 0
  %y = extractelement <4 x float> %glow, i32 1
  %z = extractelement <4 x float> %glow, i32 2
  call void @llvm.amdgcn.exp.f32(i32 0, i32 15, float %r, float %g, float %b, float %alpha, i1 false, i1 true)
  call void @llvm.amdgcn.exp.f32(i32 1, i32 15, float %x, float %y, float %z, float 1.0, i1 true, i1 true)
  ret void
}
