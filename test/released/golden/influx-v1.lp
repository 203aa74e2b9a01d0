position,run=lab\ 2\,a\=b,ue=ue1 x_m=1.5,y_m=21,vx_m_s=0.5,vy_m_s=-1,sigma_m=0.5,stations=1,serving="bs1",true_x_m=1.5,true_y_m=21.25,error_m=0.25 1700000000350000000
station,run=lab\ 2\,a\=b,station=bs1,ue=ue1 state="locked",pilots=16,aoa_deg=45,range_m=21.05,energy_dbm=-61.5,beam=128,tracked_aoa_deg=0,steered_beam=129,deafness_pct=12.5,pointing_loss_db=0.25,success=true 1700000000350000000
loop,run=lab\ 2\,a\=b slot=7,missed=0,cut=false,jitter_ms=0.5,latency_ms=4 1700000000350000000
link,run=lab\ 2\,a\=b,device=bs1/array up=true,disconnects=1,timeouts=2,bad_lines=3,late_replies=4,refusals=5 1700000000350000000
event,run=lab\ 2\,a\=b,kind=handover message="a \"b\" \\ c",trouble=false,station="bs1",ue="ue1" 1700000000325000000
